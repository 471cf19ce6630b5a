# hocbf with enough rows to be screened. Only cppcheck reads it.
name: small
period: 0.01
states: [x, v]
inputs:
  u: {min: -1, max: 1}
dynamics: {x: v, v: u}
tables:
  walls: {columns: [at], capacity: 17, rows: [[1]]}
constraints:
  wall: {for_each: walls, keep: x <= at}
controller: {method: hocbf}
