# A double integrator in micrometres, sampled at 10 kHz, told to go past its end stop. No goal.
name: stage
period: 0.0001
states: [x, v]
inputs:
  a: {min: -2e7, max: 2e7}
dynamics:
  x: v
  v: a
constraints:
  travel: -5000 <= x <= 5000
nominal:
  a: 40000*(8000 - x) - 200*v
scenario:
  start: {x: 0, v: 0}
  duration: 0.1
  vary:
    x: [-2000, 2000]
    v: [-1e5, 1e5]
