# mypy: allow-subclassing-any
"""A safety filter between an agent and a Gymnasium environment.

    env = Shield(env, "pendulum.yaml", state=lambda observation: ...)

An action holds the spec's inputs, in their order and units.
"""
from __future__ import annotations

import copy
import math
import warnings
from typing import Any, Callable, SupportsFloat

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("ccbf.gym needs Gymnasium: pip install gymnasium",
                              name=error.name) from error
import numpy
from gymnasium.utils import RecordConstructorArgs
from gymnasium.vector import AutoresetMode, VectorEnv, VectorWrapper

from ._loading import FilterModule, Spec, load

__all__ = ["Shield", "VectorShield"]

_Info = dict[str, Any]


def _module_for(spec: Spec | FilterModule, space: Any) -> FilterModule:
    given: Any = spec
    module: FilterModule = given if hasattr(spec, "Filter") else load(given)
    if not isinstance(space, gymnasium.spaces.Box) or space.dtype.kind != "f":
        raise TypeError(f"a shield needs actions that are a Box of floats, not {space}")
    if math.prod(space.shape) != module.NU:
        raise ValueError(f"an action has shape {space.shape}, but the spec's inputs are "
                         + ", ".join(module.INPUTS))
    return module


def _check_inside(inputs: tuple[str, ...], space: Any, actions: Any) -> None:
    """An environment would clip an action outside its space, and so undo the filter's work."""
    rows = actions.reshape(-1, len(inputs))
    outside = (rows < space.low.ravel()) | (rows > space.high.ravel())
    if outside.any():
        row, j = numpy.argwhere(outside)[0]
        raise ValueError(f"the spec lets '{inputs[j]}' be {rows[row, j]:g}, but the action "
                         f"space is from {space.low.flat[j]:g} to {space.high.flat[j]:g}")


def _check_fit(module: FilterModule, space: Any, env: Any) -> None:
    widest = numpy.array(module.Filter().bounds())
    # A bound that moves may have no known end. It is still checked in each step.
    known = numpy.where(abs(widest) < 1e38, widest, [space.low.ravel(), space.high.ravel()])
    _check_inside(module.INPUTS, space, known.astype(space.dtype))
    step = getattr(env, "dt", None)
    if isinstance(step, float) and not math.isclose(step, module.PERIOD, rel_tol=1e-6):
        warnings.warn(f"the environment's step is {step:g} s, but the spec's period is "
                      f"{module.PERIOD:g} s", stacklevel=3)


def _as_rows(action: Any, shape: tuple[int, ...], rows: tuple[int, ...]) -> Any:
    """Nothing is cast here, so that the filter sees any mask or complex number."""
    if shape == rows:
        return action
    if numpy.shape(action) != shape:
        raise ValueError(f"an action must have shape {shape}, not {numpy.shape(action)}")
    masked_array: Any = numpy.ma.array
    return masked_array(action).reshape(rows)


def _state_in(observation: Any, state: Callable[[Any], Any] | None) -> Any:
    """A copy, as the agent may scale its observation in place."""
    return copy.deepcopy(state(observation) if state else observation)


class Shield(gymnasium.Wrapper[Any, Any, Any, Any], RecordConstructorArgs):
    """Filters each action, and starts afresh with each episode.

    `spec` is what `ccbf.load` takes, or what it returns. `state` turns an observation into the
    spec's states. `update(safety, observation)` may set parameters and tables from it.
    `info["shield"]` holds `status`, the `action` that was applied, `changed` and `surprised`."""

    def __init__(self, env: gymnasium.Env[Any, Any], spec: Spec | FilterModule,
                 state: Callable[[Any], Any] | None = None,
                 update: Callable[[Any, Any], object] | None = None) -> None:
        RecordConstructorArgs.__init__(self, spec=spec, state=state, update=update,
                                       _disable_deepcopy=True)
        gymnasium.Wrapper.__init__(self, env)
        module = _module_for(spec, env.action_space)
        _check_fit(module, env.action_space, env.unwrapped)
        self.safety = module.Filter()
        self._period, self._inputs = module.PERIOD, module.INPUTS
        self._state, self._update = state, update
        self._x: Any = None
        self._steps = 0

    def reset(self, *, seed: int | None = None, options: _Info | None = None) -> tuple[Any, _Info]:
        observation, info = self.env.reset(seed=seed, options=options)
        self.safety.reset()
        self._steps = 0
        self._observe(observation)
        return observation, info

    def step(self, action: Any) -> tuple[Any, SupportsFloat, bool, bool, _Info]:
        if self._x is None:
            raise gymnasium.error.ResetNeeded("call reset() before step()")
        space: Any = self.env.action_space
        u, status = self.safety.step(self._steps * self._period, self._x,
                                     _as_rows(action, space.shape, (len(self._inputs),)))
        applied = numpy.array(u, space.dtype).reshape(space.shape)
        _check_inside(self._inputs, space, applied)
        found = self.safety.info
        stepped = status != type(status).BAD_VALUE
        report = {"status": status, "action": applied.copy(),
                  "changed": not stepped or found.changed,
                  "surprised": stepped and getattr(found, "surprised", False)}
        observation, reward, terminated, truncated, info = self.env.step(applied)
        self._steps += 1
        self._observe(observation)
        return observation, reward, terminated, truncated, {**info, "shield": report}

    def _observe(self, observation: Any) -> None:
        self._x = _state_in(observation, self._state)
        if self._update:
            self._update(self.safety, observation)


class VectorShield(VectorWrapper):
    """`Shield` for a vector environment, with one call to C in each step. `safety` is a Batch,
    and `state` and `update` get all of the observations at once."""

    def __init__(self, env: VectorEnv[Any, Any, Any], spec: Spec | FilterModule,
                 state: Callable[[Any], Any] | None = None,
                 update: Callable[[Any, Any], object] | None = None) -> None:
        super().__init__(env)
        module = _module_for(spec, env.single_action_space)
        members = getattr(env.unwrapped, "envs", [env])
        _check_fit(module, env.single_action_space, members[0].unwrapped)
        self.safety = module.Batch(env.num_envs)
        self._period, self._inputs = module.PERIOD, module.INPUTS
        self._bad_value = module.Status.BAD_VALUE
        self._mode = AutoresetMode(env.metadata.get("autoreset_mode", AutoresetMode.NEXT_STEP))
        self._state, self._update = state, update
        self._x: Any = None
        self._steps = numpy.zeros(env.num_envs)
        # Those whose next step is a reset, which ignores its action.
        self._resetting = numpy.zeros(env.num_envs, bool)

    def reset(self, *, seed: Any = None, options: _Info | None = None) -> tuple[Any, _Info]:
        # An environment may take the mask out of the options.
        which = (options or {}).get("reset_mask", numpy.ones(self.num_envs, bool))
        observations, info = self.env.reset(seed=seed, options=options)
        self._restart(which)
        self._observe(observations)
        return observations, info

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, _Info]:
        if self._x is None:
            raise gymnasium.error.ResetNeeded("call reset() before step()")
        space: Any = self.env.single_action_space
        shape = (self.num_envs, *space.shape)
        u, statuses = self.safety.step(self._steps * self._period, self._x,
                                       _as_rows(actions, shape, (self.num_envs, len(self._inputs))))
        applied = numpy.array(u, space.dtype).reshape(shape)
        _check_inside(self._inputs, space, applied)
        acted = ~self._resetting
        report = self._report(numpy.where(acted, statuses, 0), applied.copy(), acted)
        observations, rewards, terminated, truncated, info = self.env.step(applied)
        self._steps += 1
        ended = numpy.logical_or(terminated, truncated)
        if self._mode == AutoresetMode.NEXT_STEP:
            self._restart(~acted)
            self._resetting = ended
        elif self._mode == AutoresetMode.SAME_STEP:
            self._restart(ended)
        self._observe(observations)
        return observations, rewards, terminated, truncated, {**info, "shield": report,
                                                              "_shield": acted}

    def _report(self, statuses: Any, applied: Any, acted: Any) -> _Info:
        found, stepped = self.safety.info, statuses != self._bad_value
        surprised = found["surprised"] if "surprised" in found.dtype.names else False
        report = {"status": statuses, "action": applied,
                  "changed": acted & (~stepped | found["changed"]),
                  "surprised": acted & stepped & surprised}
        return {**report, **{f"_{key}": acted.copy() for key in report}}

    def _restart(self, which: Any) -> None:
        if which.any():
            self.safety.reset(which)
            self._steps[which] = 0
            self._resetting[which] = False

    def _observe(self, observations: Any) -> None:
        self._x = _state_in(observations, self._state)
        if self._update:
            self._update(self.safety, observations)
