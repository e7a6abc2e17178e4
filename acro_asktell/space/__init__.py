"""Search spaces: what the user declares, and its map to the unit cube that the reactor sees."""

from acro_asktell.space.parameters import Categorical, Float, Int, Parameter
from acro_asktell.space.space import Array, Space, SpaceLike, Values

__all__ = ["Array", "Categorical", "Float", "Int", "Parameter", "Space", "SpaceLike", "Values"]
