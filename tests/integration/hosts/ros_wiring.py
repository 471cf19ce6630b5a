"""The node's wiring and its loop, with ROS's message classes but no network.

ros_wiring.py FUNCTION, with the package of test_ros2.ARM on the path."""
import math
import random
import sys

from arm_filter.fields import WiringError
from arm_filter.loop import Loop
from arm_filter.wiring import Wiring
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Pose, PoseArray, Quaternion, Twist
from sensor_msgs.msg import Imu, JointState, LaserScan

SETTINGS = {
    "use_sim_time": False, "qos_overrides./clock.subscription.depth": 1,
    "topics.joints.type": "sensor_msgs/msg/JointState", "topics.joints.timeout": 1,
    "topics.imu.type": "sensor_msgs/msg/Imu", "topics.imu.timeout": 1,
    "topics.twist.type": "geometry_msgs/Twist", "topics.twist.timeout": 1,
    "topics.people.type": "geometry_msgs/msg/PoseArray", "topics.people.timeout": 1,
    "topics.out.type": "sensor_msgs/msg/JointState",
    "states.p": "joints.position[left/slide.1]", "states.q": "joints.position[lift]",
    "states.turn": "imu.orientation.yaw",
    "nominal.dp": "twist.linear.x", "nominal.dq": "twist.linear.y",
    "outputs.dp": "out.velocity[left/slide.1]", "outputs.dq": "out.velocity[lift]",
    "tables.in.cx": "people.poses[*].position.x", "tables.in.cy": "people.poses[*].position.y",
    "tables.in.active": 0.5, "params.lambda": 2}
SCANNER = {"topics.people.type": "sensor_msgs/msg/LaserScan",
           "topics.people.pose": ["p", "q", "turn"], "topics.people.mount": [0.5, 0.0, math.pi / 2],
           "tables.in.cx": "people.points[*].x", "tables.in.cy": "people.points[*].y"}


def wired(changes={}):
    return Loop(Wiring({name: value for name, value in {**SETTINGS, **changes}.items()
                        if value is not None}))


def quaternion(roll, pitch, yaw):
    """The product of turns about z, y and x."""
    w, x, y, z = math.cos(roll / 2), math.sin(roll / 2), 0, 0
    cos, sin = math.cos(pitch / 2), math.sin(pitch / 2)
    w, x, y, z = cos * w - sin * y, cos * x + sin * z, cos * y + sin * w, cos * z - sin * x
    cos, sin = math.cos(yaw / 2), math.sin(yaw / 2)
    return Quaternion(w=cos * w - sin * z, x=cos * x - sin * y, y=cos * y + sin * x,
                      z=cos * z + sin * w)


def send(loop, now, stamp=0, **messages):
    for key, message in messages.items():
        if stamp:
            message.header.stamp = Time(sec=int(stamp), nanosec=round(stamp % 1 * 1e9))
        loop.wiring.topics[key].receive(message, now)


def send_state(loop, now, p=0.0, q=0.0, turn=0.0):
    send(loop, now, joints=JointState(name=["lift", "left/slide.1"], position=[q, p]),
         imu=Imu(orientation=quaternion(0, 0, turn)))


def people(*places):
    poses = [Pose() for _ in places]
    for pose, place in zip(poses, places):
        pose.position.x, pose.position.y = place
    return PoseArray(poses=poses)


def rows(loop):
    return [(round(entry.cx, 6), round(entry.cy, 6)) if entry.active else None
            for entry in loop.safety.tables.in_]


def mistakes():
    for changes, message in [
        ({"states.q": None}, "the parameter 'states.q' is missing"),
        ({"states.trun": "imu.x"}, "states: there is no 'trun'; did you mean 'turn'?"),
        ({"states.q": "joint.position[0]"}, "states.q: 'topics' has no 'joint'; did you mean"),
        ({"states.q": "joints.postion[0]"}, "has no field 'postion'; did you mean 'position'?"),
        ({"states.q": "joints.position"}, "'position' is an array, and needs an index"),
        ({"states.q": "joints.position[*]"}, "a whole column"),
        ({"states.q": "joints.name[0]"}, "this is a string, and not a number"),
        ({"states.q": "imu.orientation"}, "geometry_msgs/Quaternion, and not a number"),
        ({"states.q": "imu.orientation[0].x"}, "'orientation' is not an array"),
        ({"states.q": "imu.orientation_covariance[lift]"}, "names no joints"),
        ({"states.q": "imu.__class__"}, "is not a field"),
        ({"states.q": True}, "True is not text"),
        ({"outputs.dq": "imu.orientation.yaw"}, "one floating-point field"),
        ({"outputs.dq": "out.header.stamp.sec"}, "one floating-point field"),
        ({"outputs.dq": "imu.orientation_covariance[9]"}, "past the end of the array"),
        ({"outputs.dq": SETTINGS["outputs.dp"]}, "another output goes to the same field"),
        ({"topics.imu.type": "sensor_msgs/msg/IMU"}, "'sensor_msgs/IMU' is not installed"),
        ({"topics.imu.timeout": None}, "'imu' is read, so it needs a 'timeout'"),
        ({"topics.imu.timeout": 0}, "topics.imu.timeout: 0 is not positive"),
        ({"topics.imu.nmae": "x"}, "did you mean 'name'?"),
        ({"topics.spare.type": "std_msgs/msg/Float64"}, "topics.spare: nothing is read"),
        ({"params.lambda": "2"}, "params.lambda: '2' is not a finite number"),
        ({"params.lamda": 2}, "did you mean 'lambda'?"),
        ({"lambda": 2}, "go under 'params'"),
        ({"table.in.cx": 1}, "did you mean 'tables'?"),
        ({name: None for name in SETTINGS if "people" in name or "tables" in name},
         "'tables.in' is missing, and the spec gives it no rows"),
        ({**SCANNER, "topics.people.pose": ["p", "y", "turn"]}, "there is no state 'y'"),
        ({**SCANNER, "topics.people.mount": [0.0]}, "not a list of x, y and heading"),
        ({**SCANNER, "topics.people.sectors": 1.5}, "not a whole number"),
        ({**SCANNER, "topics.people.pose": None, "topics.people.mount": None},
         "'topics.people.pose' is missing"),
    ]:
        try:
            wired(changes)
            raise AssertionError(f"{changes} was accepted")
        except WiringError as error:
            assert message in str(error), (changes, error)


def joints_and_tables():
    loop, command = wired(), Twist()
    assert loop.safety.params.lambda_ == 2
    command.linear.x, command.linear.y = 1.0, -0.5
    send(loop, 10, twist=command, people=people((2.0, 0.0), (9.0, 8.0)))
    send_state(loop, 10, p=0.75)
    outcome = loop.advance(10)
    # h = (p - 2)^2 - (0.5*2)^2, so h' = -2.5 dp >= -h.
    assert math.isclose(outcome.u[0], 0.5625 / 2.5) and outcome[1:] == (0, [], [])
    assert rows(loop) == [(2, 0), (9, 8), None, None]
    sent = loop.wiring.topics["out"].compose(outcome.u, Time(sec=10))
    assert dict(zip(sent.name, sent.velocity)) == {"left/slide.1": outcome.u[0], "lift": -0.5}
    assert sent.header.stamp.sec == 10

    def faults(now):
        outcome = loop.advance(now)
        assert outcome.u == [0, 0] and outcome.status.name == "BAD_VALUE"
        return outcome.faults

    send(loop, 10, people=people(*[(9.0, 9.0)] * 5))
    assert faults(10) == ["'in' has room for 4 rows, but 5 arrived"]
    send(loop, 10, people=people((math.nan, 0.0)))
    assert faults(10) == ["'in' has a cell that is not finite"]
    send(loop, 10, stamp=8, people=people())
    assert "stamp" in faults(10)[0]
    send(loop, 11.5, people=people(), twist=command, imu=Imu(orientation=quaternion(0, 0, 0)),
         joints=JointState(name=["left/slide.1"], position=[0.0]))
    assert faults(11.5) == ["'joints' has no position[lift]"]
    send(loop, 11.5, joints=JointState(name=["lift"], position=[0.0]))
    assert loop.advance(11.5) == ([1, -0.5], 0, [], []) and rows(loop) == [None] * 4
    assert len(faults(5)) == 2  # the clock has jumped back
    send(loop, 11.5, imu=Imu(orientation=Quaternion(w=0.0)))
    assert faults(11.5) == ["'imu' has a value that is not finite"]

    # With no command, it still moves out of the way.
    send_state(loop, 20, p=1.5)
    send(loop, 20, people=people((2.0, 0.0)))
    outcome = loop.advance(20)
    assert outcome.u[0] < 0 and outcome.no_command == ["'twist' is silent"]


def angles():
    draw = random.Random(1).uniform
    loop = wired({"states.p": "imu.orientation.roll", "states.q": "imu.orientation.pitch",
                  "topics.joints.type": None, "topics.joints.timeout": None})
    for step in range(200):
        true = [draw(-1.5, 1.5), draw(-1.5, 1.5), -0.3 * step]
        send(loop, 0, imu=Imu(orientation=quaternion(*true)))
        assert math.dist([source.latest(0) for source in loop.wiring.states], true) < 1e-9


def scans():
    def seen(ranges, changes={}, stamp=10):
        loop = wired({**SCANNER, **changes})
        send_state(loop, 10, p=1.0, q=2.0, turn=math.pi / 2)
        send_state(loop, 10.5, p=7.0)  # after the scan was taken
        send(loop, 10.6, stamp=stamp, people=LaserScan(
            angle_min=-math.pi / 2, angle_increment=math.pi / 2, range_min=0.25, range_max=5.0,
            ranges=ranges))
        return loop.advance(10.6).faults or rows(loop)

    # The scanner is at (1, 2.5), and its first beam points along y.
    assert seen([1.0, 2.0, 3.0, 4.0]) == [(1, 3.5), (-1, 2.5), (1, -0.5), (5, 2.5)]
    assert seen([math.inf, -math.inf, math.nan, 0.0]) == [None, (0.75, 2.5), None, None]
    assert seen([6.0, 2.0, 3.0, 0.1, 4.0], {"topics.people.sectors": 2})[:3] == \
        [(-1, 2.5), (1, -0.5), None]
    assert seen([1.0], {"topics.people.pose": None})[0] == (1.5, 0)
    assert seen([math.inf]) == [None] * 4
    assert seen([math.nan, 0.0]) == seen([]) == ["'people' has no valid beam"]
    assert seen([1.0], stamp=3) == ["'people' has no pose near its stamp"]


if __name__ == "__main__":
    globals()[sys.argv[1]]()
