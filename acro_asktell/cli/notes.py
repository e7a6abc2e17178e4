"""What the commands remember in a checkpoint. The keys are a stored format."""

from __future__ import annotations

from typing import Any, Literal

from acro_asktell.optimizer import ACRO, campaign_of

Topic = Literal[
    "stated units",  # by parameter, from space.toml
    "parameter units",  # by parameter, from a sheet
    "objective units",  # by objective, from a sheet
    "cost unit",  # under "cost", from a sheet
    "headings",  # by objective
    "printed as",  # by objective, where it has no name of its own
    "labels",  # by id
    "related",  # file names, by position
]


def recall(optimizer: ACRO, topic: Topic) -> dict[Any, str]:
    return dict(campaign_of(optimizer).notes.get(topic, {}))


def remember(optimizer: ACRO, topic: Topic, texts: dict[Any, str]) -> None:
    if texts:
        campaign_of(optimizer).notes.setdefault(topic, {}).update(texts)
