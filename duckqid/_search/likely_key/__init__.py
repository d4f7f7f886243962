"""Which key a person would declare. All of this is guesswork, so it only chooses among keys that are confirmed.

`names` and `values` gather clues, `roles` turns them into a penalty for each column of a key, and `likely`
looks for the table's real grain when its smallest key seems an accident.
"""
