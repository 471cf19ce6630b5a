# A robot crosses four lanes of people, 24 in all, who walk on and do not give way.
name: crowd
period: 0.02

constants:
  keep_away: 0.5
  top_speed: 1.5
parameters:
  goal_x: 0
  goal_y: 10

states: [x, y, vx, vy]
inputs:
  ax: {min: -3, max: 3}
  ay: {min: -3, max: 3, cost: 0.049}
dynamics: {x: vx, y: vy, vx: ax, vy: ay}

# `rates` tells the filter how the columns change, so that it allows for where people are going.
tables:
  people:
    columns: [px, py, pvx, pvy]
    rates: {px: pvx, py: pvy}
    rows: [
      [4.5, 2, 0.5, 0], [1.5, 2, 0.5, 0], [-1.5, 2, 0.5, 0],
      [-4.5, 2, 0.5, 0], [-7.5, 2, 0.5, 0], [-10.5, 2, 0.5, 0],
      [-3.8, 4, -0.4, 0], [-0.8, 4, -0.4, 0], [2.2, 4, -0.4, 0],
      [5.2, 4, -0.4, 0], [8.2, 4, -0.4, 0], [11.2, 4, -0.4, 0],
      [3.1, 6, 0.6, 0], [0.1, 6, 0.6, 0], [-2.9, 6, 0.6, 0],
      [-5.9, 6, 0.6, 0], [-8.9, 6, 0.6, 0], [-11.9, 6, 0.6, 0],
      [-3.9, 8, -0.5, 0], [-0.9, 8, -0.5, 0], [2.1, 8, -0.5, 0],
      [5.1, 8, -0.5, 0], [8.1, 8, -0.5, 0], [11.1, 8, -0.5, 0]
    ]

let:
  distance: sqrt((goal_x - x)^2 + (goal_y - y)^2 + 1)

constraints:
  person:
    for_each: people
    keep: (x - px)^2 + (y - py)^2 >= keep_away^2
    scale: 0.12
  speed: {keep: vx^2 + vy^2 <= top_speed^2, scale: 0.17}

controller:
  weight: 40
  alpha: 0.23*H

nominal:
  ax: 2*(1.2*(goal_x - x)/distance - vx)
  ay: 2*(1.2*(goal_y - y)/distance - vy)
scenario:
  start: {x: 0, y: 0}
  duration: 30
  goal: (x - goal_x)^2 + (y - goal_y)^2 <= 0.3^2
  vary:
    x: [-1.5, 1.5]
    goal_x: [-1.5, 1.5]
    people.px: [-7, 7]
