"""Made-up schemas in different styles. Each table is a query over `n`, its number of rows, and its intended key."""

MACROS = """
    CREATE MACRO noise(n, salt, span) AS (hash(n * 1000 + salt) % span)::BIGINT;
    CREATE MACRO word(n) AS 'Z' || translate(left(md5(n::VARCHAR), 6 + n % 5), '0123456789', 'ghiklmnopr');
    CREATE MACRO sentence(n) AS concat_ws(' ', word(n), 'is', 'what', 'we', 'saw', 'of', word(n + 1));
    CREATE MACRO money(n) AS ((hash(n) % 100000000) / 100)::DECIMAL(12, 2);
    CREATE MACRO moment(n) AS TIMESTAMP '2024-01-01' + to_seconds(noise(n, 7, 30000000));
    CREATE MACRO uuid_of(n) AS md5(n::VARCHAR)::UUID;
    CREATE MACRO letters(n) AS chr((65 + n * 7 % 26)::INT) || chr((65 + n // 26)::INT) || 'X'"""

SCHEMAS = {
    "web application": {
        "users": (
            "n * 3 + 40 AS id, word(n) || '@x.org' AS email, n + 1 AS legacy_id, moment(n) AS created_at",
            50,
            "id",
        ),
        "profiles": ("uuid_of(n) AS id, n * 3 + 40 AS user_id, sentence(n) AS bio", 50, "id"),
        "memberships": ("n // 4 AS user_id, n % 4 * 9 AS team_id, moment(n) AS joined_at", 80, "user_id team_id"),
        "reviews": ("n // 5 AS user_id, n % 7 AS post_id, sentence(n) AS body", 60, "user_id post_id"),
        "categories": (
            "n + 1 AS category_id, n + 1 AS sort_order, n + 1 AS image_id, word(n) AS name",
            6,
            "category_id",
        ),
    },
    "mainframe": {
        "EMP": ("7000 + n * 13 AS EMPNO, word(n) AS ENAME, 900 + n * 170 AS SAL, n + 1 AS DESKNO", 14, "EMPNO"),
        "DEPT": ("10 * n + 10 AS DEPTNO, word(n) AS DNAME, 7000 + n * 13 AS MGRNO", 4, "DEPTNO"),
        "PAYHIST": ("7000 + n // 6 AS EMPNO, 2001 + n % 6 AS YR, noise(n, 1, 9999999) AS GROSS", 60, "EMPNO YR"),
        "ORDLN": (
            "500 + n // 3 AS ORDNO, n % 3 + 1 AS LN, noise(n, 2, 5000) AS ITEMNO, money(n) AS EXT",
            90,
            "ORDNO LN",
        ),
    },
    "without English": {
        "kunden": (
            "n + 1 AS kunde, word(n) AS firma, money(n) AS umsatz, noise(n, 3, 99999999) AS telefon",
            40,
            "kunde",
        ),
        "laender": ("letters(n) AS kuerzel, word(n) AS land, noise(n, 4, 90000000) AS einwohner", 40, "kuerzel"),
        "ventas": ("word(n // 12) AS tienda, n % 12 + 1 AS mes, money(n) AS importe", 72, "tienda mes"),
        "releves": (
            "letters(n % 5) AS poste, DATE '2024-01-01' + n::INT // 5 AS jour, n / 7 AS pluie",
            200,
            "poste jour",
        ),
        "recensement": (
            "word(n % 9) AS ville, 1950 + n // 9 AS annee, noise(n, 5, 9999999) AS gens",
            90,
            "ville annee",
        ),
    },
    "science": {
        "league": ("word(n % 9) AS club, 1990 + n // 9 AS season, 500 + n * 37 AS crowd", 90, "club season"),
        "grid": ("n % 8 / 4 AS lat, n // 8 % 8 / 4 AS lon, n // 64 AS step, sin(n) AS t2m", 256, "lat lon step"),
        "prices": ("DATE '2020-01-01' + n::INT AS d, money(n) AS close, noise(n, 6, 9999999) AS traded", 90, "d"),
        "airports": ("letters(n) AS iata, 'K' || letters(n) AS icao, word(n) AS name, sin(n) AS lat", 30, "iata"),
        "routes": ("letters(n // 6) AS airport_iata, n % 6 + 1 AS gate, money(n) AS km", 60, "airport_iata gate"),
        "people": ("word(n) AS name, n % 5 AS floor, n % 7 AS desk, money(n) AS height", 30, "name"),
    },
}
