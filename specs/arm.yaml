# A three-joint arm swings from one side to the other. The straight move in joint space passes
# through a keep-out sphere, and overshoots the base's limit at the end.
name: arm
period: 0.01

constants:
  upper_arm: 0.5
  forearm: 0.4
  turn_limit: 1.3
parameters:
  sphere_x: 0.75
  sphere_y: 0
  sphere_z: 0.1
  radius: 0.25

# The inputs are the joints' accelerations, which a computed-torque loop delivers.
states: [base, shoulder, elbow, base_rate, shoulder_rate, elbow_rate]
inputs:
  base_accel: {min: -6, max: 6}
  shoulder_accel: {min: -6, max: 6}
  elbow_accel: {min: -10, max: 10}
dynamics:
  base: base_rate
  shoulder: shoulder_rate
  elbow: elbow_rate
  base_rate: base_accel
  shoulder_rate: shoulder_accel
  elbow_rate: elbow_accel

let:
  reach: upper_arm*cos(shoulder) + forearm*cos(shoulder + elbow)
  tip_x: reach*cos(base)
  tip_y: reach*sin(base)
  tip_z: upper_arm*sin(shoulder) + forearm*sin(shoulder + elbow)

constraints:
  base_limit: {keep: -turn_limit <= base <= turn_limit, scale: 2.3, lift: 7}
  shoulder_limit: 0 <= shoulder <= 1.4
  elbow_limit: -2.2 <= elbow <= -0.2
  sphere:
    keep: (tip_x - sphere_x)^2 + (tip_y - sphere_y)^2 + (tip_z - sphere_z)^2 >= radius^2
    scale: 22
    lift: 3.7

controller:
  alpha: 0.33*H

nominal:
  base_accel: 6*(1.2 - base) - 3*base_rate
  shoulder_accel: 9*(0.7 - shoulder) - 6*shoulder_rate
  elbow_accel: 9*(-0.9 - elbow) - 6*elbow_rate
scenario:
  start: {base: -1, shoulder: 0.7, elbow: -0.9}
  duration: 10
  goal: (base - 1.2)^2 + (shoulder - 0.7)^2 + (elbow + 0.9)^2 + base_rate^2 <= 0.05^2
  vary:
    base: [-1.1, -0.8]
    shoulder: [0.6, 0.9]
    elbow: [-1.1, -0.7]
    sphere_y: [-0.1, 0.1]
