"""From a user's data to runs of states, by the table of rules in the manual's page "Records".

Nothing here knows the model. Time stamps only ever come in a pandas object, so pandas is imported
where they are read, and lists and arrays do without it.
"""

from ._pair import read_pair
from ._recording import SHORTER, Recording, read_record
from ._states import GAP, Codes, Declared

__all__ = ["GAP", "SHORTER", "Codes", "Declared", "Recording", "read_pair", "read_record"]
