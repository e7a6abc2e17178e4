"""Optuna's own suite for samplers."""

from functools import partial

import pytest
from optuna.testing import pytest_samplers

from acro_optuna import ACROSampler


class TestConformance(
    pytest_samplers.BasicSamplerTestCase, pytest_samplers.RelativeSamplerTestCase
):
    @pytest.fixture(params=["auto", "ACRO/BP"])
    def sampler(self, request):
        return partial(ACROSampler, variant=request.param)


class TestSeveralObjectives(pytest_samplers.MultiObjectiveSamplerTestCase):
    @pytest.fixture
    def sampler(self):
        return ACROSampler


class TestPublishedVariant(pytest_samplers.SingleOnlySamplerTestCase):
    @pytest.fixture
    def sampler(self):
        return partial(ACROSampler, variant="ACRO/BP")
