# A single integrator in kilometres, sampled every ten seconds, rounds an island.
name: ship
period: 10
states: [east, north]
inputs:
  u: {min: -0.005, max: 0.005}
  v: {min: -0.005, max: 0.005}
dynamics:
  east: u
  north: v
constraints:
  island: (east - 5)^2 + (north - 0.5)^2 >= 2^2
nominal:
  u: 0.002*(10 - east)
  v: -0.002*north
scenario:
  start: {east: 0, north: 0}
  duration: 6000
  goal: (east - 10)^2 + north^2 <= 0.1^2
