"""A Panda in MuJoCo under random commands among 20 obstacles, with and without its filter.

    mujoco_panda.py URDF FOLDER RUNS [PICTURE.png]

FOLDER holds `ccbf generate --with python` of a spec named panda. MuJoCo judges by the file's own
cylinders and spheres, and does not enforce the joints' ranges. Prints the counts as JSON."""
import importlib
import json
import sys
import xml.etree.ElementTree as xml

import mujoco
import numpy as np

from picture import draw

OBSTACLES, SECONDS, PERIOD, HOLD = 20, 3, 0.002, 0.5
READY = np.array([0, -np.pi / 4, 0, -3 * np.pi / 4, 0, np.pi / 2, np.pi / 4, 0.02, 0.02])
# These stand on the floor, overlap in every pose, or are jaws.
MAY_TOUCH = [("world", "panda_link1"), ("panda_link1", "panda_link3"),
             ("panda_leftfinger", "panda_rightfinger")]


class Cell:
    def __init__(self, path):
        robot = xml.parse(path).getroot()
        for parent in [*robot.findall("link"), *robot.findall("joint")]:
            for part in parent.findall("visual") + parent.findall("mimic"):
                parent.remove(part)
        limits = [limit.attrib for limit in robot.findall("joint/limit")]
        self.low, self.high, self.speed, self.effort = (
            np.array([float(limit[key]) for limit in limits])
            for key in ("lower", "upper", "velocity", "effort"))
        spec = mujoco.MjSpec.from_string(xml.tostring(robot, encoding="unicode"))
        spec.option.timestep = PERIOD
        spec.option.disableflags |= mujoco.mjtDisableBit.mjDSBL_LIMIT
        # With damping integrated explicitly, computed torque cancels it exactly.
        spec.option.disableflags |= mujoco.mjtDisableBit.mjDSBL_EULERDAMP
        spec.worldbody.add_geom(name="floor", type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1])
        for _ in range(OBSTACLES):
            spec.worldbody.add_body(mocap=True).add_geom(size=[0.1, 0, 0])
        for first, second in MAY_TOUCH:
            spec.add_exclude(bodyname1=first, bodyname2=second)
        self.model = spec.compile()
        self.obstacles = np.flatnonzero(self.model.body_mocapid[self.model.geom_bodyid] >= 0)
        self.links = np.setdiff1d(np.arange(self.model.ngeom),
                                  [*self.obstacles, self.model.geom("floor").id])

    def lay_out(self, random):
        """The arm at rest, and obstacles within its reach but 5 cm or more from it."""
        data = mujoco.MjData(self.model)
        data.qpos = READY
        for slot, geom in enumerate(self.obstacles):
            self.model.geom_size[geom, 0] = random.uniform(0.04, 0.1)
            gap = 0
            while gap < 0.05:
                data.mocap_pos[slot] = random.uniform([-0.7, -0.7, 0.1], [0.7, 0.7, 1.1])
                mujoco.mj_kinematics(self.model, data)
                gap = min(mujoco.mj_geomDistance(self.model, data, geom, link, 1, None)
                          for link in self.links)
        return data

    def drive(self, data, acceleration, most):
        """Computed torque. One finger mimics the other."""
        data.qacc[:8], data.qacc[8] = acceleration, acceleration[7]
        torque = data.qfrc_applied
        mujoco.mj_mulM(self.model, data, torque, data.qacc)
        torque[:] = np.minimum(np.maximum(torque + data.qfrc_bias - data.qfrc_passive, -most), most)
        mujoco.mj_step2(self.model, data)

    def run(self, seed, module, filtered, steps=round(SECONDS / PERIOD)):
        """Ends at the first touch. Returns what happened, and MuJoCo's last state.

        Accelerations are followed within the file's limits on effort. Speeds are followed at once,
        as that spec assumes, whatever torque it takes."""
        random = np.random.default_rng(seed)
        data, safety = self.lay_out(random), module.Filter()
        for entry, centre, geom in zip(safety.tables.obstacles, data.mocap_pos, self.obstacles):
            entry.cx, entry.cy, entry.cz = centre
            entry.r, entry.active = self.model.geom_size[geom, 0], True
        by_speed, touched, not_ok, path = module.NX == 8, False, 0, []
        for step in range(steps):
            if step % round(HOLD / PERIOD) == 0:
                command = random.uniform(-1, 1, 8) * self.speed[:8]
            mujoco.mj_step1(self.model, data)
            q, v = data.qpos[:8].tolist(), data.qvel[:8]
            path.append(data.qpos.tolist() + data.qvel.tolist())
            touched = data.ncon > 0
            if touched:
                break
            u = command if by_speed else 2.5 * (command - v)
            if filtered:
                u, status = safety.step(data.time, q if by_speed else q + v.tolist(), u.tolist())
                not_ok += status != module.Status.OK
            self.drive(data, *(((u - v) / PERIOD, np.inf) if by_speed else (u, self.effort)))
        q, v = np.hsplit(np.array(path), 2)
        within = (self.low <= q) & (q <= self.high) & (np.abs(v) <= self.speed + 1e-9)
        return {"touched": int(touched), "past_a_limit": int(not within.all()), "not_ok": not_ok,
                "mean_speed": np.abs(v[:, :7]).mean()}, data


def main(urdf, folder, runs, picture=None):
    sys.path.insert(0, folder)
    cell, module = Cell(urdf), importlib.import_module("panda")
    totals = {}
    for name, filtered in [("unfiltered", False), ("filtered", True)]:
        tallies = [cell.run(seed, module, filtered)[0] for seed in range(int(runs))]
        totals[name] = {key: sum(tally[key] for tally in tallies) for key in tallies[0]}
        totals[name]["mean_speed"] /= len(tallies)
    print(json.dumps(totals))
    if picture:
        draw(cell, module, picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
