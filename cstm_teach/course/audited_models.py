"""The models of lesson 11, at the path that saved notebooks import."""

from cstm_teach.cases._audited_models import base, submissions

__all__ = ["base", "submissions"]
