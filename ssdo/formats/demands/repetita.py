"""REPETITA's `.demands` files."""

import numpy as np

from ssdo.errors import InputError
from ssdo.formats.demands.conversion import Listed
from ssdo.formats.demands.order import RowOrder
from ssdo.formats.text.amounts import bare_demand
from ssdo.formats.text.sections import numerals_of, position, section
from ssdo.formats.text.source import Source


def read_demand(source: Source, order: RowOrder) -> Listed:
    order.use(source)
    source.account.is_generated = True
    size, numerals = order.size, numerals_of(source)
    matrix = np.zeros((size, size))
    for line, row in section(source, "DEMANDS", "label src dest bw"):
        try:
            pair = position(row["src"], size), position(row["dest"], size)
            matrix[pair] += bare_demand(row["bw"], numerals)
        except InputError as error:
            raise source.error(line, error) from None
    return Listed.single(order.placed(matrix))
