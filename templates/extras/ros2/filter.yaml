# Which field of which topic each of the filter's numbers is. This file is yours: ccbf writes it
# only if it is missing. Fields look like these:
#
#     "odom.pose.pose.position.x"       "odom.pose.pose.orientation.yaw"
#     "joint_states.position[elbow]"    "scan.points[*].x"
/**:
  ros__parameters:
    #@insert ros2_wiring
