# The adaptive law, with a table and a parameter.
name: small
period: 0.01
parameters: {drag: 0.1}
states: [x, v]
inputs:
  u: {min: -1, max: 1}
dynamics: {x: v, v: u - drag*sin(v)}
tables:
  walls: {columns: [at], capacity: 2, rows: [[1]]}
constraints:
  wall: {for_each: walls, keep: x <= at}
  speed: v >= -2
