"""pinocchio_poses.py URDF COUNT: prints where Pinocchio puts each link in random poses, as JSON."""
import json
import sys

import numpy as np
import pinocchio as pin

path, count = sys.argv[1], int(sys.argv[2])
model = pin.buildModelFromUrdf(path, mimic=True)
data, random, poses = model.createData(), np.random.default_rng(1), []
for _ in range(count):
    q = random.uniform(model.lowerPositionLimit, model.upperPositionLimit)
    pin.framesForwardKinematics(model, data, q)
    poses.append({
        "joints": {name: q[joint.idx_q] for name, joint in zip(model.names, model.joints)
                   if joint.nq == 1 and name != "universe"},
        "links": {frame.name: placed.homogeneous.tolist()
                  for frame, placed in zip(model.frames, data.oMf) if frame.type == pin.BODY}})
print(json.dumps(poses))
