"""How a simulated channel follows the outputs, in a rig that has no model of its physics."""

from pydantic import Field, model_validator

from rig.rigfile._base import NotNegative, TomlTable


class Response(TomlTable):
    """One entry of `[simulation.channels]`, in the channel's own unit."""

    value: float | None = None
    """The value at which the channel settles under the simulation's `setpoints`, in its
    own unit."""
    gain: dict[str, float] = Field(default_factory=dict)
    """By output, how much the channel changes for each unit of that output's set-point."""
    lag_s: NotNegative | None = None
    """The channel's time constant. Without it, a temperature has 20 s and anything else has 2 s."""

    @model_validator(mode="before")
    @classmethod
    def _may_be_a_number(cls, response: object) -> object:
        return response if isinstance(response, dict | cls) else {"value": response}
