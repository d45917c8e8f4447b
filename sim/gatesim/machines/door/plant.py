"""The door's leaf, with its track, edges, photocell, fall arrest and obstacles; and its tick."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gatefw import seam
from gatesim.plant import conditions, powertrain
from gatesim.plant.compiled import entry, part
from gatesim.plant.powertrain import COLUMN_COUNT, Powertrain, overcomes_brake
from gatesim.plant.sensors import convert, spike
from gatesim.plant.shaft import rub

COLUMNS = (
    *powertrain.COLUMNS,
    "contact_force_N",
    "edge_pressed",
    "beam_blocked",
    "hard_stop_mm_s",
    "reaction_ms",
    "contact_direction",
    "hanging_N",
    "extra_load_N",
    "counted_share",
)

METER_N_M = 500_000.0  # the force meter of EN 12453
SOLID_N_M = 3_000_000.0  # assumed: the floor and the hard stop

_SOLID_DAMPING_S_M = 2.0  # force grows by this share for each m/s of approach
_PRESSED_OHM = 5.0
_SEAL_M = 0.005


class Edge:
    fitted: bool
    floor_m: float  # how far the floor presses it at position 0
    switch_m: float
    sound_m: float  # if it switches later than this, it is deaf
    solid_m: float
    stiffness_N_m: float
    resistance_ohm: float
    pull_up_ohm: float

    obstacle_m: float  # where the obstacle's face is, along this edge's way
    obstacle_wanted: bool
    obstacle_placed: bool
    wire_open: bool
    shorted: bool
    deaf: bool

    squeezed_m: float


class Leaf:
    mass_kg: float
    weight_N: float
    length_m: float
    track_radius_m: float  # 0: no bend
    spring_closed_N: float
    spring_open_N: float
    friction_N: float
    stiction_ratio: float
    travel_m: float
    hard_stop_m: float
    arrest_m_s: float  # 0: no fall arrest
    catch_m: float
    slack_switch_m: float

    jammed: bool
    spring_broken: bool
    extra_kg: float
    extra_N: float

    position_m: float
    speed_m_s: float
    arrested: bool
    catch_N: float
    contact_N: float
    contact_direction: float  # the way of travel that presses harder
    on_stop: bool
    hit_m_s: float
    lost_J: float


class Photocell:
    fitted: bool
    response_s: float
    wake_s: float

    blocked: bool
    stuck_clear: bool

    dark_s: float
    lit_s: float
    sees_light: bool


class Door:
    train: Powertrain
    leaf: Leaf
    closing_edge: Edge
    opening_edge: Edge
    photocell: Photocell

    reaction_s: float  # how long the drive has pushed on against a tripped safety device


@part
def _track_height_m(leaf: Leaf, along_m: float) -> float:
    bend_m = along_m - leaf.length_m
    if leaf.track_radius_m == 0 or bend_m <= 0:
        return along_m
    return leaf.length_m + leaf.track_radius_m * math.sin(
        min(bend_m / leaf.track_radius_m, math.pi / 2)
    )


@part
def _pull_N(leaf: Leaf) -> float:
    """Weight less spring, toward closed."""
    position_m = leaf.position_m
    rise_m = _track_height_m(leaf, position_m + leaf.length_m) - _track_height_m(leaf, position_m)
    pull_N = leaf.weight_N * rise_m / leaf.length_m + leaf.extra_N
    if not leaf.spring_broken:
        share = position_m / leaf.travel_m
        pull_N -= leaf.spring_closed_N + share * (leaf.spring_open_N - leaf.spring_closed_N)
    return pull_N


@part
def _squeeze(edge: Edge, overlap_m: float, backing_N_m: float, speed_m_s: float) -> float:
    """Return the force of the edge in series with what it meets."""
    if overlap_m <= 0:
        return 0.0
    force_N = overlap_m / (1 / edge.stiffness_N_m + 1 / backing_N_m)
    edge.squeezed_m = max(edge.squeezed_m, min(edge.solid_m, force_N / edge.stiffness_N_m))
    solid_N = backing_N_m * (overlap_m - edge.solid_m)
    if solid_N > force_N and backing_N_m == SOLID_N_M:
        solid_N *= max(0.0, 1 + _SOLID_DAMPING_S_M * speed_m_s)
    return max(force_N, solid_N)


@part
def _meet_obstacle(edge: Edge, along_m: float, speed_m_s: float) -> float:
    # An obstacle can be put only where the leaf is not.
    edge.obstacle_placed = edge.obstacle_wanted and (
        edge.obstacle_placed or along_m <= edge.obstacle_m
    )
    edge.squeezed_m = 0.0
    if not edge.obstacle_placed:
        return 0.0
    return _squeeze(edge, along_m - edge.obstacle_m, METER_N_M, speed_m_s)


@part
def _contact_N(door: Door) -> float:
    """Return the sum of all contact forces on the leaf, toward open."""
    leaf = door.leaf
    position_m, speed_m_s = leaf.position_m, leaf.speed_m_s
    below_N = _meet_obstacle(door.closing_edge, -position_m, -speed_m_s)
    above_N = _meet_obstacle(door.opening_edge, position_m, speed_m_s)
    leaf.contact_N = below_N + above_N
    leaf.contact_direction = np.sign(above_N - below_N)
    floor_N = _squeeze(
        door.closing_edge, door.closing_edge.floor_m - position_m, SOLID_N_M, -speed_m_s
    )
    over_m = position_m - leaf.hard_stop_m
    stop_N = SOLID_N_M * max(0.0, over_m) * max(0.0, 1 + _SOLID_DAMPING_S_M * speed_m_s)
    on_stop = over_m > 0 or door.closing_edge.floor_m - position_m > door.closing_edge.solid_m
    if on_stop and not leaf.on_stop:
        leaf.hit_m_s = max(leaf.hit_m_s, abs(speed_m_s))
    leaf.on_stop = on_stop
    return below_N + floor_N - above_N - stop_N


@part
def _step_leaf(leaf: Leaf, force_N: float, step_s: float) -> None:
    mass_kg = leaf.mass_kg + leaf.extra_kg
    before_m_s = leaf.speed_m_s
    free_m_s = before_m_s + force_N * step_s / mass_kg
    friction_N = leaf.friction_N * (leaf.stiction_ratio if before_m_s == 0 else 1.0)
    if 0 < leaf.arrest_m_s < -before_m_s and not leaf.arrested:
        leaf.arrested = True
        leaf.catch_N = leaf.weight_N + leaf.extra_N + mass_kg * before_m_s**2 / (2 * leaf.catch_m)
    if leaf.arrested and free_m_s < 0:
        friction_N += leaf.catch_N
    leaf.speed_m_s = 0.0 if leaf.jammed else rub(free_m_s, friction_N * step_s / mass_kg)
    leaf.position_m += leaf.speed_m_s * step_s
    leaf.lost_J += mass_kg * (free_m_s - leaf.speed_m_s) * 0.5 * (before_m_s + leaf.speed_m_s)


@part
def _step_photocell(photocell: Photocell, emitting: bool, step_s: float) -> None:
    photocell.lit_s = photocell.lit_s + step_s if emitting else 0.0
    photocell.dark_s = photocell.dark_s + step_s if photocell.blocked or not emitting else 0.0
    if photocell.dark_s > photocell.response_s:
        photocell.sees_light = False
    elif photocell.dark_s == 0 and photocell.lit_s >= photocell.wake_s:
        photocell.sees_light = True


@part
def _is_pressed(edge: Edge) -> bool:
    return edge.fitted and edge.squeezed_m >= edge.switch_m and not edge.deaf


@part
def _is_faulty(edge: Edge) -> bool:
    return edge.fitted and (edge.wire_open or edge.shorted)


@part
def _is_unsound(edge: Edge) -> bool:
    return edge.fitted and (edge.deaf or edge.switch_m > edge.sound_m)


@part
def _beam_contact(photocell: Photocell) -> bool:
    return photocell.sees_light or photocell.stuck_clear or not photocell.fitted


@part
def _time_reaction(door: Door, step_s: float) -> float:
    way = powertrain.drive_direction(door.train)
    edge = door.closing_edge if way < 0 else door.opening_edge
    seals = door.leaf.contact_N == 0 and door.leaf.position_m > -_SEAL_M  # on the floor, as built
    tripped = (_is_pressed(edge) and not (edge.floor_m > 0 and seals)) or (
        way < 0 and not _beam_contact(door.photocell)
    )
    released = door.train.lines & seam.BRAKE_RELEASE != 0
    door.reaction_s = door.reaction_s + step_s if way != 0 and tripped and released else 0.0
    return door.reaction_s


@part
def _read_edge(door: Door, edge: Edge, flipped: int) -> int:
    """The edge and a pull-up resistor divide the supply."""
    ohm = _PRESSED_OHM if _is_pressed(edge) or edge.shorted else edge.resistance_ohm
    share = 1.0 if edge.wire_open or not edge.fitted else ohm / (ohm + edge.pull_up_ohm)
    if flipped & 0x1000 and not _is_pressed(edge):
        share = 1.0 if flipped & 0x2000 else 0.0
    return convert(door.train.noise, share)


@part
def _edge_conditions(door: Door) -> int:
    closing, opening = door.closing_edge, door.opening_edge
    met = opening if door.leaf.contact_direction > 0 else closing
    deaf = door.leaf.contact_N > 0 and _is_unsound(met)
    other = closing if door.leaf.contact_direction > 0 else opening
    alike = _is_pressed(met) and other.fitted and other.shorted
    return (
        deaf * conditions.EDGE_DEAF
        | (closing.shorted or opening.shorted) * conditions.EDGE_SHORTED
        | (_is_unsound(closing) or _is_unsound(opening)) * conditions.EDGE_UNSOUND
        | alike * conditions.EDGES_ALIKE
        | _is_faulty(closing) * conditions.CLOSING_EDGE_FAULTY
        | _is_faulty(opening) * conditions.OPENING_EDGE_FAULTY
    )


@entry
def tick_door(
    doors: NDArray[Any], lines: int, speed_code: int, rows: NDArray[np.float64], index: int
) -> tuple[tuple[int, int, int, int, int], float]:
    """Advance one tick and fill one row. Return what the sensors show, and the position in mm."""
    door: Door = doors[0]
    train, shaft, leaf = door.train, door.train.shaft, door.leaf
    powertrain.begin_tick(train, lines, speed_code)
    step_s = train.tick_s / train.steps
    pull_N = _pull_N(leaf)  # it changes too slowly to matter within a tick
    leaf.hit_m_s = reaction_s = 0.0
    for _ in range(train.steps):
        link_N = powertrain.step_powertrain(train, leaf.position_m, leaf.speed_m_s, step_s)
        _step_leaf(leaf, link_N - pull_N + _contact_N(door), step_s)
        reaction_s = max(reaction_s, _time_reaction(door, step_s))
        emitting = not (lines & seam.BEAM_TEST or train.mains_lost)
        _step_photocell(door.photocell, emitting, step_s)
        slack_m = leaf.position_m - shaft.offset_m - shaft.angle_rad * shaft.lever_m
        slack = shaft.pulls_only and slack_m > leaf.slack_switch_m
        train.chain_tripped = leaf.arrested or shaft.broken or slack
    row = rows[index]
    powertrain.write_row(train, leaf.position_m, leaf.speed_m_s, row)
    overloaded = (leaf.extra_N > 0 or leaf.spring_broken) and overcomes_brake(train, pull_N)
    row[COLUMN_COUNT - 1] += _edge_conditions(door) | overloaded * conditions.BRAKE_OVERLOADED
    row[COLUMN_COUNT] = leaf.contact_N
    row[COLUMN_COUNT + 1] = _is_pressed(door.closing_edge) or _is_pressed(door.opening_edge)
    row[COLUMN_COUNT + 2] = door.photocell.blocked
    row[COLUMN_COUNT + 3] = 1000 * leaf.hit_m_s
    row[COLUMN_COUNT + 4] = 1000 * reaction_s
    row[COLUMN_COUNT + 5] = leaf.contact_direction
    row[COLUMN_COUNT + 6] = pull_N
    row[COLUMN_COUNT + 7] = leaf.extra_N
    row[COLUMN_COUNT + 8] = train.encoder_share
    flipped = spike(train.noise, train.ticks * train.tick_s)
    contacts = powertrain.read_switches(train, leaf.position_m)
    contacts |= _beam_contact(door.photocell) * seam.BEAM
    sensed = (
        contacts ^ flipped & 0x0FFF,
        powertrain.read_encoder(train),
        powertrain.read_current(train),
        _read_edge(door, door.closing_edge, flipped),
        _read_edge(door, door.opening_edge, flipped >> 2),
    )
    return sensed, 1000 * leaf.position_m
