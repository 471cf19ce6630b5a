# A planar drone with two rotors is sent through a wall and the floor.
name: birotor
period: 0.01
constants: {m: 0.8, J: 0.012, arm: 0.17, g: 9.81}
states: [x, z, pitch, vx, vz, q]
inputs:
  left: {min: 0, max: 8}
  right: {min: 0, max: 8}
dynamics:
  x: vx
  z: vz
  pitch: q
  vx: (left + right)*sin(pitch)/m
  vz: (left + right)*cos(pitch)/m - g
  q: arm*(left - right)/J
let:
  lift: m*(g + 3*(-0.5 - z) - 3*vz)/2
  twist: J*(80*(clamp(0.2*(8 - x) - 0.3*vx, -0.4, 0.4) - pitch) - 16*q)/(2*arm)
constraints:
  wall: x <= 5
  floor: z >= 0.3
  tilt: -0.6 <= pitch <= 0.6
nominal: {left: lift + twist, right: lift - twist}
scenario:
  start: {z: 2}
  duration: 8
  vary: {x: [-1, 1], z: [1.5, 3], vx: [-0.5, 0.5]}
