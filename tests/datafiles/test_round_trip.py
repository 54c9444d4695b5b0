"""Random tables, saved in random forms, read back exactly."""

import csv
import random

import pytest

from tests.datafiles.forms import as_csv, as_xlsx, holds, localised, spelled, with_column

MARKS = [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u00a0")]
NOTES = ["ok", "", "café; crème", 'a "b", c', "two\nlines", "tab\there", "n/a"]


@pytest.mark.parametrize("seed", range(60))
def test_a_random_table_reads_back(read, seed):
    rng = random.Random(seed)
    count, width = rng.randint(6, 15), rng.randint(3, 7)
    scales = [(10 ** rng.randint(1, 7), rng.choice([None, 1, 3, 12])) for _ in range(width)]
    numbers = [[round(rng.uniform(-scale, scale), digits) for scale, digits in scales] for _ in range(count)]
    numbers[0][0] = scales[0][0] + 0.5  # settles the decimal mark
    names = [f"Größe {index}" for index in range(width)]
    decimal, thousands = rng.choice(MARKS)
    rows = spelled(lambda number: localised(number, decimal, thousands), [names, *numbers])
    if gap := rng.choice([0, rng.randint(2, count)]):
        rows[gap][rng.randrange(width)] = rng.choice(["", "NA", "#N/A"])
        del numbers[gap - 1]
    extras = {"Run": range(1, count + 1), "Notes": rng.choices(NOTES, k=count), "Day": ["31.01.2024"] * count}
    for name in rng.sample(list(extras), rng.randint(0, 3)):
        rows = with_column(name, extras[name], rng.randint(0, width), rows)
    for _ in range(rng.randint(0, 2)):
        rows.insert(rng.randint(0, count), [""] * rng.randint(0, width))
    rows = rng.choice([[], [["Trials, 2024; all"]], [["Rows", count], []]]) + rows
    if seed % 10 == 0:
        content = as_xlsx(rows)
    else:
        text = as_csv(rows, rng.choice(",;\t"), "\r\n", quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
        text = text.replace("\r\n", rng.choice(["\n", "\r", "\r\n"]))
        content = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]))

    experiments = read(content, [name.upper() for name in names[-2:]])

    assert holds(experiments, numbers) and len(experiments.dropped_rows) == bool(gap)
    assert experiments.variable_names == tuple(names[:-2])
