"""Write made-up tables to try duckqid on: people.csv, visits.csv and orders.csv. They are the same on every run.

python examples/generate.py [FOLDER]
"""

import csv
import random
import sys
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

Row = dict[str, object]

JOBS = ["retail", "office", "care", "teaching", "building", "driving", "engineering", "farming", "law", "arts"]
SCHOOLING = ["secondary", "vocational", "bachelor", "primary", "master", "doctorate"]
MARITAL = ["married", "single", "divorced", "widowed"]
DIAGNOSES = ["hypertension", "back pain", "diabetes", "asthma", "depression", "migraine", "arthritis", "cancer"]
COUNTRIES = ["DE", "FR", "NL", "ES", "IT", "PL"]


def skewed(rng: random.Random, values: list[str]) -> str:
    """The earlier values are the commoner, as in real records."""
    return rng.choices(values, [1 / (place + 1) for place in range(len(values))])[0]


def people(rng: random.Random) -> Iterator[Row]:
    """A clinic's patients, with their names already taken out."""
    zips = [f"0{2100 + 3 * place}" for place in range(60)]
    for _ in range(20_000):
        age = int(rng.triangular(18, 95, 45))
        yield {
            "zip": skewed(rng, zips),
            "birth_year": 2025 - age,
            "sex": rng.choices(["F", "M"], [52, 48])[0],
            "marital_status": skewed(rng, MARITAL if age > 30 else ["single", "married"]),
            "education": skewed(rng, SCHOOLING),
            "occupation": "retired" if age > 66 else skewed(rng, JOBS),
            "smoker": rng.choices(["no", "yes"], [4, 1])[0],
            "diagnosis": skewed(rng, DIAGNOSES),
        }


def visits(rng: random.Random) -> Iterator[Row]:
    """A hospital's admissions. A patient may come several times."""
    zips = [f"0{area}{number:02}" for area in (21, 22, 24, 27) for number in range(10, 40)]
    for patient in range(4_000):
        zip_code, age, sex = skewed(rng, zips), int(rng.triangular(0, 104, 70)), rng.choice("FM")
        for _ in range(1 + int(rng.expovariate(0.6))):
            yield {
                "patient_id": f"P{10_000 + patient}",
                "admitted": date(2024, 1, 1) + timedelta(rng.randrange(731)),
                "zip": zip_code,
                "age": age,
                "sex": sex,
                "diagnosis": skewed(rng, DIAGNOSES),
            }


def orders(rng: random.Random) -> Iterator[Row]:
    """A shop's order lines."""
    prices = {f"SKU-{100 + place}": 1.5 + int(rng.random() * 900) / 10 for place in range(300)}
    for order in range(5_000):
        customer, day = 1 + int(rng.random() * 1_200), date(2025, 1, 1) + timedelta(order * 365 // 5_000)
        for line in range(1, 2 + int(rng.random() * 4)):
            sku = skewed(rng, list(prices))
            yield {
                "order_id": 70_001 + order,
                "line": line,
                "ordered_on": day,
                "customer_id": customer,
                "country": COUNTRIES[customer % len(COUNTRIES)],
                "sku": sku,
                "quantity": skewed(rng, ["1", "2", "3", "4"]),
                "unit_price": f"{prices[sku]:.2f}",
            }


def write(path: Path, rows: list[Row]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    folder = Path(sys.argv[1] if len(sys.argv) > 1 else ".")
    write(folder / "people.csv", list(people(random.Random(1))))
    write(folder / "visits.csv", list(visits(random.Random(3))))
    write(folder / "orders.csv", list(orders(random.Random(2))))
