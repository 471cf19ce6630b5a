# A quadrotor chases a target whose orbit leaves the geofence, and banks too hard on the way.
name: quadrotor
period: 0.01

constants:
  g: 9.81
  mass: 1
  Jx: 0.01
  Jy: 0.01
  Jz: 0.02
  max_tilt: pi/6
  mast: 0.3
parameters:
  fence: 12
  orbit: 18
  phase: 0

states: [x, y, z, vx, vy, vz, roll, pitch, yaw, p, q, r]
inputs:
  thrust: {min: 0, max: 2*mass*g}
  torque_x: {min: -0.3, max: 0.3}
  torque_y: {min: -0.3, max: 0.3}
  torque_z: {min: -0.1, max: 0.1}

let:
  turn: q*sin(roll) + r*cos(roll)
  wall: fence - mast*sin(max_tilt)
  # The direction of thrust.
  nx: cos(roll)*sin(pitch)*cos(yaw) + sin(roll)*sin(yaw)
  ny: cos(roll)*sin(pitch)*sin(yaw) - sin(roll)*cos(yaw)
  nz: cos(roll)*cos(pitch)
  # The nominal law's accelerations.
  ax: 4*(2*tanh(orbit*cos(t/10 + phase) - x) - vx)
  ay: 4*(2*tanh(orbit*sin(t/10 + phase) - y) - vy)
  az: 4*(2 + 2*sin(t) - z) - 4*vz

dynamics:
  x: vx
  y: vy
  z: vz
  vx: thrust/mass*nx
  vy: thrust/mass*ny
  vz: thrust/mass*nz - g
  roll: p + turn*tan(pitch)
  pitch: q*cos(roll) - r*sin(roll)
  yaw: turn/cos(pitch)
  p: (torque_x + (Jy - Jz)*q*r)/Jx
  q: (torque_y + (Jz - Jx)*p*r)/Jy
  r: (torque_z + (Jx - Jy)*p*q)/Jz

# The torques move the centre only through its fourth derivative, but a point on an imaginary mast
# through its second. So the side walls hold that point, drawn in by as far as the mast can lean.
# `ccbf check` names the inputs that act too late to help; each row has enough without them.
constraints:
  fence_x: {keep: -wall <= x + mast*nx <= wall, scale: 0.1}
  fence_y: {keep: -wall <= y + mast*ny <= wall, scale: 0.1}
  height: {keep: 0.8 <= z <= 3.2, scale: 1, lift: 3}
  tilt: {keep: nz >= cos(max_tilt), scale: 4, lift: 10}

controller:
  lift: 0.4
  alpha: 0.5*H
  clearance: 0.3

nominal:
  thrust: mass*(g + az)/nz
  torque_x: Jx*(60*(atan2(-ay, g) - roll) - 14*p)
  torque_y: Jy*(60*(atan2(ax, g) - pitch) - 14*q)
  torque_z: -Jz*(10*yaw + 6*r)
scenario:
  start: {z: 2}
  duration: 12
  vary:
    x: [-1, 1]
    y: [-1, 1]
    z: [1.5, 2.5]
    yaw: [-0.2, 0.2]
    phase: [0, 2*pi]
