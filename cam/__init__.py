"""Chipload: drawings to verified NC programs, and true cycle times."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cam.diagnostics import ChiploadError, Diagnostic
    from cam.report.batch_result import Batch, BatchRow
    from cam.report.cut_mill import MillAdvice
    from cam.report.cut_result import CutAdvice
    from cam.report.fit_result import MaterialFit
    from cam.report.optimize_result import Optimization
    from cam.report.post_result import Translation
    from cam.report.results import Conversion, Inspection, Resumed, SavedStage, Simulation, TimeFit
    from cam.report.stock_result import CheckedSimulation
    from cam.report.transfer_result import Receipt, Sent
    from cam.retune.adaptive import AdaptiveController, FeedCommand
    from cam.workflows.adaptive import adaptive_controller
    from cam.workflows.batch.commands import convert_batch, simulate_batch
    from cam.workflows.check_post import PostCheck, check_post
    from cam.workflows.convert import convert
    from cam.workflows.cut import cut
    from cam.workflows.fit_material import fit_force, fit_life, fit_roughness, fit_wear
    from cam.workflows.fit_time import fit_time
    from cam.workflows.inspect import inspect
    from cam.workflows.optimize import optimize
    from cam.workflows.post import translate
    from cam.workflows.receive import receive
    from cam.workflows.send import send
    from cam.workflows.simulate import simulate
    from cam.workflows.stages import resume, save_stage

__all__ = [
    "AdaptiveController",
    "Batch",
    "BatchRow",
    "CheckedSimulation",
    "ChiploadError",
    "Conversion",
    "CutAdvice",
    "Diagnostic",
    "FeedCommand",
    "Inspection",
    "MaterialFit",
    "MillAdvice",
    "Optimization",
    "PostCheck",
    "Receipt",
    "Resumed",
    "SavedStage",
    "Sent",
    "Simulation",
    "TimeFit",
    "Translation",
    "adaptive_controller",
    "check_post",
    "convert",
    "convert_batch",
    "cut",
    "fit_force",
    "fit_life",
    "fit_roughness",
    "fit_time",
    "fit_wear",
    "inspect",
    "optimize",
    "receive",
    "resume",
    "save_stage",
    "send",
    "simulate",
    "simulate_batch",
    "translate",
]

# Loaded on first use, so that each command pays only for the libraries that it needs.
_NAMES = {
    "diagnostics": "ChiploadError Diagnostic",
    "report.batch_result": "Batch BatchRow",
    "report.cut_mill": "MillAdvice",
    "report.cut_result": "CutAdvice",
    "report.fit_result": "MaterialFit",
    "report.optimize_result": "Optimization",
    "report.post_result": "Translation",
    "report.results": "Conversion Inspection Resumed SavedStage Simulation TimeFit",
    "report.stock_result": "CheckedSimulation",
    "report.transfer_result": "Receipt Sent",
    "retune.adaptive": "AdaptiveController FeedCommand",
    "workflows.adaptive": "adaptive_controller",
    "workflows.batch.commands": "convert_batch simulate_batch",
    "workflows.check_post": "PostCheck check_post",
    "workflows.convert": "convert",
    "workflows.cut": "cut",
    "workflows.fit_material": "fit_force fit_life fit_roughness fit_wear",
    "workflows.fit_time": "fit_time",
    "workflows.inspect": "inspect",
    "workflows.optimize": "optimize",
    "workflows.post": "translate",
    "workflows.receive": "receive",
    "workflows.send": "send",
    "workflows.simulate": "simulate",
    "workflows.stages": "resume save_stage",
}
_MODULES = {name: module for module, names in _NAMES.items() for name in names.split()}


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # or a type checker would accept every misspelt name

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'cam' has no attribute {name!r}")
        return getattr(import_module(f"cam.{_MODULES[name]}"), name)
