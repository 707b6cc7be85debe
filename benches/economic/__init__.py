"""Ipopt's optima on automatic models, for tests/fixtures/reference/economic-*.json. See record.mjs."""
