name: lift
period: 0.01
states: [z, v]
inputs:
  a: &limits {min: -2, max: 2}
dynamics: {z: v, v: a}
constraints:
  floor: {keep: z >= 0, braking: 1.5}
  roof: z <= 3
controller: {method: hocbf, braking: 0.5, lift: 3}
