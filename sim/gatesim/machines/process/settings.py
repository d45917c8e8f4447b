"""The settings that the weir and the valve share."""

from gatemech.description.process import ProcessActuator
from gatesim.engine.machine import Settings
from gatesim.machines.settings import Motion, axis_settings


def process_settings(
    description: ProcessActuator, motion: Motion, resume_auto: bool, starts_per_hour: int
) -> Settings:
    return axis_settings(description, motion) | {
        "application": description.machine,
        "resume_auto": int(resume_auto),
        "starts_per_hour": starts_per_hour,
        "loop_full_scale_uA": round(1000 * description.loops.full_scale_mA),
        "friction_warning_um_s": 0,  # slip would show the water's level or pressure instead
    }
