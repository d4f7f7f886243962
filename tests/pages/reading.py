import html
import re


def words(page, part):
    """The text of the element with this id, as a person reads it."""
    inside = re.search(rf'<(\w+)[^>]* id="{part}"[^>]*>(.*?)</\1>', page, re.DOTALL)[2]
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", re.sub(r"</(t[hd]|d[td])>", " ", inside))).split())
