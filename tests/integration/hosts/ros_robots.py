"""Robots that start the node in another process and talk to it over DDS.

ros_robots.py FUNCTION NODE [ARGUMENT...]"""
import math
import signal
import socket
import subprocess
import sys
import time

import rclpy
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Float64MultiArray

PATIENCE = 120  # seconds; only a failure waits so long


class Robot:
    def __init__(self, command, kind, topic):
        self.node, self.executor = rclpy.create_node("robot"), SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.commands, self.reports = [], []
        self.node.create_subscription(kind, topic, lambda m: self.commands.append(m), 10)
        self.node.create_subscription(DiagnosticArray, "/diagnostics",
                                      lambda m: self.reports.extend(m.status), 10)
        self.filter = subprocess.Popen(command)

    def wait(self, done, meanwhile=lambda: None, every=0.02):
        deadline, due = time.monotonic() + PATIENCE, 0
        while not done():
            assert time.monotonic() < deadline and not self.filter.poll(), self.reports[-3:]
            if time.monotonic() >= due:
                meanwhile()
                due = time.monotonic() + every
            self.executor.spin_once(timeout_sec=every)

    def says(self, level, message):
        return self.reports and (self.reports[-1].level, self.reports[-1].message) == (level,
                                                                                       message)


class TurtleBot(Robot):
    """A Burger in a square room. It keeps the clock, so a busy machine changes nothing."""
    PERIOD, RADIUS, SCANNER, HALF_ROOM = 0.05, 0.105, -0.032, 1.5

    def __init__(self, command):
        super().__init__([*command, "-p", "use_sim_time:=true"], Twist, "cmd_vel_safe")
        self.x, self.y, self.heading, self.ticks, self.least_gap = 0.0, 0.2, 3.0, 20, math.inf
        self.publishers = {
            "odom": self.node.create_publisher(Odometry, "odom", 10),
            "scan": self.node.create_publisher(LaserScan, "scan", qos_profile_sensor_data),
            "cmd_vel": self.node.create_publisher(Twist, "cmd_vel", 10)}
        self.clock = self.node.create_publisher(Clock, "/clock", 10)
        self.wait(lambda: self.says(DiagnosticStatus.OK, "OK"), lambda: self.publish(0.0, 0.0), 0.1)

    def now(self):
        return Time(sec=self.ticks // 20, nanosec=self.ticks % 20 * 50_000_000)

    def gap(self):
        return self.HALF_ROOM - max(abs(self.x), abs(self.y)) - self.RADIUS

    def scan(self):
        message = LaserScan(angle_increment=math.tau / 360, angle_max=math.tau * 359 / 360,
                            range_min=0.12, range_max=3.5)
        x = self.x + self.SCANNER * math.cos(self.heading)
        y = self.y + self.SCANNER * math.sin(self.heading)
        for beam in range(360):
            angle = self.heading + math.radians(beam)
            message.ranges.append(min(
                (math.copysign(self.HALF_ROOM, way) - place) / way
                for place, way in ((x, math.cos(angle)), (y, math.sin(angle))) if way))
        message.header.stamp = self.now()
        return message

    def publish(self, v, omega, silent=None):
        self.ticks += 1
        odometry, command = Odometry(), Twist()
        odometry.header.stamp = self.now()
        pose = odometry.pose.pose
        pose.position.x, pose.position.y = self.x, self.y
        pose.orientation.z = math.sin(self.heading / 2)
        pose.orientation.w = math.cos(self.heading / 2)
        command.linear.x, command.angular.z = v, omega
        messages = {"odom": odometry, "cmd_vel": command}
        if self.ticks % 4 == 0:
            messages["scan"] = self.scan()
        for topic, message in messages.items():
            if topic != silent:
                self.publishers[topic].publish(message)
        self.clock.publish(Clock(clock=self.now()))

    def drive(self, seconds, v=0.22, silent=None):
        """Steers at the wall to the west, across the heading at which yaw wraps."""
        for _ in range(round(seconds / self.PERIOD)):
            self.commands.clear()
            self.publish(v, 2 * (3.2 - self.heading), silent)
            self.wait(lambda: self.commands, lambda: self.clock.publish(Clock(clock=self.now())), 1)
            speed, turn = self.commands[-1].linear.x, self.commands[-1].angular.z
            self.x += self.PERIOD * speed * math.cos(self.heading + self.PERIOD * turn / 2)
            self.y += self.PERIOD * speed * math.sin(self.heading + self.PERIOD * turn / 2)
            self.heading += self.PERIOD * turn
            self.least_gap = min(self.least_gap, self.gap())
        return speed, turn

    def set(self, name, value):
        client = self.node.create_client(SetParameters, "/turtle_filter/set_parameters")
        assert client.wait_for_service(PATIENCE)
        reply = client.call_async(SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]))
        self.wait(reply.done)
        return reply.result().results[0]


def turtlebot(*command):
    robot = TurtleBot(command)
    for topic, timeout, level in [("odom", 0.2, DiagnosticStatus.ERROR),
                                  ("scan", 0.5, DiagnosticStatus.ERROR),
                                  ("cmd_vel", 0.5, DiagnosticStatus.WARN)]:
        assert robot.drive(0.5)[0] == 0.22
        assert robot.drive(timeout + 0.15, silent=topic) == (0, 0)
        place = robot.x
        robot.drive(1, silent=topic)
        assert robot.x == place and robot.reports[-1].level == level
        assert f"'{topic}' is silent" in robot.reports[-1].message

    # The commands alone would take it 3 m, through the wall.
    robot.drive(14)
    assert 0 < robot.least_gap < 0.2, robot.least_gap
    print(f"the least gap was {robot.least_gap:.3f} m")
    values = {each.key: each.value for each in robot.reports[-1].values}
    assert values["changed"] == "True" and values["tightest"].startswith("clear[")

    assert "not a finite number" in robot.set("params.radius", math.nan).reason
    assert "read only when the node starts" in robot.set("states.x", "odom.x").reason
    assert not robot.set("params.raduis", 0.3).successful
    assert robot.set("params.radius", 0.4).successful
    robot.drive(5)
    assert robot.gap() > 0.3 and robot.set("params.radius", 0).successful

    assert robot.drive(0.25, v=-0.1)[0] == -0.1
    robot.filter.send_signal(signal.SIGTERM)
    robot.wait(lambda: robot.commands[-1] == Twist())
    assert robot.filter.wait(PATIENCE) == 0


def trolley(*command):
    """With the parameter file as it is generated, on the wall clock."""
    robot = Robot(command, Float64MultiArray, "command")
    publishers = [robot.node.create_publisher(Float64MultiArray, topic, 1)
                  for topic in ("state", "nominal")]

    def sending(*arrays):
        return lambda: [publisher.publish(Float64MultiArray(data=data))
                        for publisher, data in zip(publishers, arrays)]

    def gets(a, w):
        return robot.commands and list(robot.commands[-1].data) == [a, w]

    robot.wait(lambda: gets(0, 0) and robot.says(
        DiagnosticStatus.ERROR, "BAD_VALUE; 'state' is silent; 'nominal' is silent"))
    robot.wait(lambda: gets(0.0, -0.25), sending([-9.0, 0.0, -9.0], [0.0, -0.25]))
    # The backup's input.
    robot.wait(lambda: gets(-2, -0.1), sending([-9.0, 1.0, -9.0]))
    # A trolley that never moves, however it is pushed, is outside any uncertainty.
    robot.wait(lambda: any("outside the spec's uncertainty" in each.message
                           for each in robot.reports), sending([-9.0, 0.0, -9.0], [2.0, 0.0]))
    robot.filter.send_signal(signal.SIGINT)
    assert robot.filter.wait(PATIENCE) == 0


if __name__ == "__main__":
    with open("/proc/net/route") as routes:
        assert len(routes.readlines()) <= 1, f"not only loopback: {socket.if_nameindex()}"
    rclpy.init(args=[])
    globals()[sys.argv[1]](*sys.argv[2:])
