/* Reads the links and joints directly under <robot>. Other elements, such as <transmission> and
 * <gazebo>, have tags of those names too, and are passed over. */
#include <math.h>

#include "arm/read/fields.h"
#include "arm/robot.h"

static double read_size(Context *context, const Element *element, const char *name) {
    urdf_text(context, element, name);
    const double size = urdf_number(context, element, name, 0);
    if (size < 0) {
        fail_at(context, xml_place(element, name), "'%s' cannot be negative", name);
    }
    return size;
}

static Solid read_solid(Context *context, const Element *element) {
    static const char *const tags[] = {"sphere", "box", "cylinder", "capsule", "mesh", NULL};
    const Element *geometry = urdf_needed_child(context, element, "geometry");
    const Element *shape = geometry->first_child;
    const int kind = shape ? index_of(tags, shape->tag) : -1;
    if (kind < 0 || shape->next) {
        fail_at(context,
                (kind >= 0 ? shape->next
                 : shape   ? shape
                           : geometry)
                    ->place,
                "a <geometry> holds one <sphere>, <box>, <cylinder>, <capsule> or <mesh>%s",
                kind < 0 && shape ? did_you_mean(context->arena, shape->tag, tags) : "");
    }
    Solid solid = {.kind = kind, .in_link = urdf_origin(context, element)};
    if (kind == SOLID_BOX) {
        urdf_text(context, shape, "size");
        solid.size = urdf_vector(context, shape, "size", UNMOVED.origin);
        if (fmin(solid.size.at[0], fmin(solid.size.at[1], solid.size.at[2])) < 0) {
            fail_at(context, xml_place(shape, "size"), "'size' cannot be negative");
        }
    } else if (kind != SOLID_MESH) {
        solid.radius = read_size(context, shape, "radius");
        solid.length = kind == SOLID_SPHERE ? 0 : read_size(context, shape, "length");
    }
    return solid;
}

/* A misspelt <colision> or <orign> would leave a spec that runs, and is wrong. */
static void warn_of_slips(Context *context, const Element *parent) {
    static const char *const tags[] = {"link",     "joint",    "collision", "visual", "inertial",
                                       "geometry", "material", "origin",    "parent", "child",
                                       "axis",     "limit",    "mimic",     NULL};
    for (const Element *child = parent->first_child; child; child = child->next) {
        const char *hint =
            index_of(tags, child->tag) < 0 ? did_you_mean(context->arena, child->tag, tags) : "";
        if (*hint && !same(child->tag, "inertia")) {
            warn_at(context, child->place, "<%s> is passed over%s", child->tag, hint);
        }
    }
}

static Link read_link(Context *context, const Element *element) {
    Link link = {.name = urdf_text(context, element, "name"), .place = element->place};
    warn_of_slips(context, element);
    link.only_drawn = !xml_find(element->first_child, "collision");
    const char *tag = link.only_drawn ? "visual" : "collision";
    for (const Element *each = element->first_child; (each = xml_find(each, tag));
         each = each->next) {
        warn_of_slips(context, each);
        *APPEND(context->arena, link.solids, link.solid_count) = read_solid(context, each);
    }
    link.mass_centre = urdf_origin(context, xml_find(element->first_child, "inertial")).origin;
    return link;
}

static Link *read_end(const Robot *robot, const Element *joint, const char *tag) {
    Context *context = robot->context;
    const Element *end = urdf_needed_child(context, joint, tag);
    const char *name = urdf_text(context, end, "link"), *names[MAX_LINKS + 1] = {NULL};
    for (int i = 0; i < robot->link_count; i++) {
        names[i] = robot->links[i].name;
    }
    const int index = index_of(names, name);
    if (index < 0) {
        fail_at(context, xml_place(end, "link"), "there is no link '%.80s'%s", name,
                did_you_mean(context->arena, name, names));
    }
    return &robot->links[index];
}

static JointKind read_kind(Context *context, const Element *element) {
    static const char *const kinds[] = {"revolute", "continuous", "prismatic", "fixed", NULL};
    const char *type = urdf_text(context, element, "type");
    if (same(type, "floating") || same(type, "planar")) {
        fail_at(context, xml_place(element, "type"),
                "a %s joint is not supported\n"
                "make it 'fixed', or a chain of prismatic and continuous joints",
                type);
    }
    const int kind = index_of(kinds, type);
    if (kind < 0) {
        fail_at(context, xml_place(element, "type"),
                "'%.80s' is not a type of joint%s\nuse revolute, continuous, prismatic or fixed",
                type, did_you_mean(context->arena, type, kinds));
    }
    return kind;
}

static void read_limits(Context *context, const Element *element, Joint *joint) {
    const bool bounded = joint->kind != JOINT_CONTINUOUS;
    const Element *limit =
        (bounded && !joint->mimicked ? urdf_needed_child : urdf_child)(context, element, "limit");
    const double speed = urdf_limit(context, limit, "velocity", 0);
    joint->speed = speed > 1e-6 && isfinite(speed) ? speed : 0;
    joint->low = bounded && limit ? urdf_limit(context, limit, "lower", 0) : -INFINITY;
    joint->high = bounded && limit ? urdf_limit(context, limit, "upper", 0) : INFINITY;
    if (!(joint->high - joint->low > 1e-6) && !joint->mimicked && limit) {
        fail_at(context, xml_place(limit, "lower"),
                "'lower' is %g and 'upper' %g, so the joint '%.80s' has no room to move\n"
                "give it its range, or make it 'continuous' or 'fixed'",
                joint->low, joint->high, joint->name);
    }
}

static Joint read_joint(const Robot *robot, const Element *element) {
    Context *context = robot->context;
    Joint joint = {.name = urdf_text(context, element, "name"), .place = element->place};
    warn_of_slips(context, element);
    joint.kind = read_kind(context, element);
    joint.parent = read_end(robot, element, "parent");
    joint.child = read_end(robot, element, "child");
    joint.origin = urdf_origin(context, element);
    if (joint.kind == JOINT_FIXED) {
        return joint;
    }
    const Element *axis = urdf_child(context, element, "axis");
    if (axis) {
        urdf_text(context, axis, "xyz");
    }
    joint.axis = urdf_vector(context, axis, "xyz", UNMOVED.axes[0]);
    if (vector_length(joint.axis) < 1e-9) {
        fail_at(context, xml_place(axis, "xyz"),
                "a joint that moves needs an axis that is not zero");
    }
    joint.axis = vector_times(1 / vector_length(joint.axis), joint.axis);
    const Element *mimic = urdf_child(context, element, "mimic");
    joint.mimicked = mimic ? urdf_text(context, mimic, "joint") : NULL;
    joint.mimic_place = mimic ? xml_place(mimic, "joint") : NOWHERE;
    joint.multiplier = urdf_number(context, mimic, "multiplier", 1);
    joint.offset = urdf_number(context, mimic, "offset", 0);
    read_limits(context, element, &joint);
    return joint;
}

static void check_entry(Context *context, Map *earlier, const Element *element) {
    const char *name = urdf_text(context, element, "name");
    const Element *first = map_get(earlier, name);
    if (first) {
        fail_at(context, xml_place(element, "name"), "there is already a %s '%.80s', on line %d",
                element->tag, name, line_of(first->place));
    }
    if (earlier->count == MAX_LINKS) {
        fail_at(context, element->place, "this is past the limit of %d %ss", MAX_LINKS,
                element->tag);
    }
    map_put(earlier, name, element);
}

Robot *robot_read(Context *context, const char *path) {
    Arena *arena = context->arena;
    const Element *root = xml_read(context, path);
    refuse_xacro(context, root);
    if (!same(root->tag, "robot")) {
        fail_at(context, root->place, "this is not a URDF, which starts with <robot>, not <%.80s>",
                root->tag);
    }
    warn_of_slips(context, root);
    Robot *robot = NEW(arena, Robot, 1);
    *robot = (Robot){.context = context, .place = root->place};
    Map links = {.arena = arena}, joints = {.arena = arena};
    for (const Element *each = root->first_child; (each = xml_find(each, "link"));
         each = each->next) {
        check_entry(context, &links, each);
        *APPEND(arena, robot->links, robot->link_count) = read_link(context, each);
    }
    for (const Element *each = root->first_child; (each = xml_find(each, "joint"));
         each = each->next) {
        check_entry(context, &joints, each);
        *APPEND(arena, robot->joints, robot->joint_count) = read_joint(robot, each);
    }
    robot_assemble(robot);
    return robot;
}
