/* Spheres that cover each link. A box or cylinder is cut into equal cells, each inside one sphere.
 * A mesh is in a file that is not opened, so its spheres are a guess. */
#include <math.h>

#include "arm/plan/plan.h"

/* The meshes of common arms lie within an eighth of their reach from the lines between joints. */
enum { UNITS_IN_REACH = 15, RADII_IN_REACH = 8, MOST_CELLS = 32 };

static void fail_on_count(const ArmPlan *plan, const Link *link) {
    fail_at(plan->robot->context, link->place,
            "covering '%.80s' is past the limit of %d spheres in all\n"
            "give a --radius above %g, or simplify the <collision> elements",
            link->name, MAX_SPHERES, plan->radius);
}

/* A guess is not worth a sphere of its own if it is nearly another. Nor is one on its joint's
 * axis, where the parent's chain ends. */
static bool is_inside_another(const ArmPlan *plan, const Ball *ball) {
    const Body *body = ball->link->body;
    const Joint *joint = body->link->joint;
    const bool guess = ball->stands_for == SOLID_MESH;
    const bool on_axis = guess && joint && joint->kind != JOINT_PRISMATIC &&
                         vector_length(vector_cross(joint->axis, ball->centre)) < 1e-9;
    for (int at = 0; at < plan->ball_count; at++) {
        const Ball *other = &plan->balls[at];
        const bool in_parent = on_axis && other->link->body == body->parent;
        const Vector centre = in_parent ? place_point(&body->at_zero, ball->centre) : ball->centre;
        if ((in_parent || other->link->body == body) &&
            vector_distance(centre, other->centre) + (guess ? 0.75 : 1) * ball->radius <=
                other->radius) {
            return true;
        }
    }
    return false;
}

void tidy_ball(const ArmPlan *plan, Ball *ball) {
    const double scale = pow(10, ceil(log10(200 / plan->unit)));
    const Vector exact = ball->centre;
    for (int i = 0; i < 3; i++) {
        ball->centre.at[i] = round(exact.at[i] * scale) / scale;
    }
    ball->radius = ceil((ball->radius + vector_distance(exact, ball->centre)) * scale) / scale;
}

/* `centre` is in the link's frame. */
static Ball ball_in(const Link *link, SolidKind kind, Vector centre, double radius) {
    return (Ball){link, place_point(&link->in_body, centre), radius, .stands_for = kind};
}

static void add_ball(ArmPlan *plan, Ball ball) {
    if (ball.radius < 1e-9 || is_inside_another(plan, &ball)) {
        return;
    }
    if (plan->ball_count == MAX_SPHERES) {
        fail_on_count(plan, ball.link);
    }
    plan->balls[plan->ball_count++] = ball;
}

static void add_cell(ArmPlan *plan, const Link *link, const Solid *solid, Vector centre,
                     double radius) {
    Ball ball = ball_in(link, solid->kind, place_point(&solid->in_link, centre), radius);
    tidy_ball(plan, &ball);
    add_ball(plan, ball);
}

static void cover_rod(ArmPlan *plan, const Link *link, const Solid *solid) {
    const double widest = solid->radius + plan->coarseness / 4;
    const double longest = 2 * sqrt(widest * widest - solid->radius * solid->radius);
    const int count = (int)fmax(1, fmin(MOST_CELLS, ceil(solid->length / longest)));
    const double slice = solid->length / count;
    for (int i = 0; i < count; i++) {
        const Vector centre = {{0, 0, (i + 0.5) * slice - solid->length / 2}};
        add_cell(plan, link, solid, centre, hypot(solid->radius, slice / 2));
    }
}

/* Cuts the longest side of a cell until the sphere stands little proud of its nearest face. */
static Vector choose_cell(const ArmPlan *plan, Vector size, int counts[3]) {
    Vector cell = size;
    counts[0] = counts[1] = counts[2] = 1;
    for (;;) {
        const int longest = cell.at[0] >= fmax(cell.at[1], cell.at[2]) ? 0
                            : cell.at[1] >= cell.at[2]                 ? 1
                                                                       : 2;
        const double thinnest = fmin(cell.at[0], fmin(cell.at[1], cell.at[2]));
        const int next =
            counts[0] * counts[1] * counts[2] / counts[longest] * (counts[longest] + 1);
        if (vector_length(cell) - thinnest <= plan->coarseness || next > MOST_CELLS) {
            return cell;
        }
        cell.at[longest] = size.at[longest] / ++counts[longest];
    }
}

/* A disc is covered as the box around it, less the cells that miss it. */
static void cover_block(ArmPlan *plan, const Link *link, const Solid *solid) {
    const bool disc = solid->kind != SOLID_BOX;
    const Vector size =
        disc ? (Vector){{2 * solid->radius, 2 * solid->radius, solid->length}} : solid->size;
    int counts[3];
    const Vector cell = choose_cell(plan, size, counts);
    for (int i = 0; i < counts[0] * counts[1] * counts[2]; i++) {
        const int index[3] = {i % counts[0], i / counts[0] % counts[1], i / counts[0] / counts[1]};
        Vector centre, nearest;
        for (int k = 0; k < 3; k++) {
            centre.at[k] = (index[k] + 0.5) * cell.at[k] - size.at[k] / 2;
            nearest.at[k] = fmax(0, fabs(centre.at[k]) - cell.at[k] / 2);
        }
        if (!disc || hypot(nearest.at[0], nearest.at[1]) <= solid->radius) {
            add_cell(plan, link, solid, centre, vector_length(cell) / 2);
        }
    }
}

static void add_chain(ArmPlan *plan, const Link *link, Vector end) {
    const double count = ceil(vector_length(end) / plan->radius);
    if (count > MAX_SPHERES) {
        fail_on_count(plan, link);
    }
    for (int i = (int)count; i >= 0; i--) {
        Ball ball = ball_in(link, SOLID_MESH, vector_times(i ? i / count : 0, end), plan->radius);
        if (i > 0 && i < count) {
            tidy_ball(plan, &ball);
            ball.radius = plan->radius;
        }
        add_ball(plan, ball);
    }
}

/* To each joint that the link carries. If that leads nowhere, it is taken to reach twice as far
 * as its centre of mass. */
static void cover_mesh(ArmPlan *plan, const Link *link) {
    bool carries = false;
    for (int i = 0; i < plan->robot->joint_count; i++) {
        const Joint *joint = &plan->robot->joints[i];
        if (joint->parent == link) {
            add_chain(plan, link, joint->origin.origin);
            carries |= joint->kind != JOINT_FIXED || vector_length(joint->origin.origin) > 0;
        }
    }
    if (!carries) {
        add_chain(plan, link, vector_times(2, link->mass_centre));
    }
}

static void cover_solid(ArmPlan *plan, const Link *link, const Solid *solid) {
    for (int end = -1; end <= 1 && (solid->kind == SOLID_SPHERE || solid->kind == SOLID_CAPSULE);
         end += 2) {
        const Vector centre = {{0, 0, end * solid->length / 2}};
        add_ball(plan,
                 ball_in(link, solid->kind, place_point(&solid->in_link, centre), solid->radius));
    }
    const bool flat = solid->radius > fmax(solid->length, 2 * plan->coarseness);
    if (solid->kind == SOLID_BOX || (solid->kind == SOLID_CYLINDER && flat)) {
        cover_block(plan, link, solid);
    } else if (solid->kind == SOLID_MESH) {
        cover_mesh(plan, link);
    } else if (solid->kind != SOLID_SPHERE) {
        cover_rod(plan, link, solid);
    }
}

/* How far the links that move can stretch, from the first joint. */
static double reach_of(const Robot *robot) {
    double reach = 0;
    for (const Link *link = robot->links; link < robot->links + robot->link_count; link++) {
        double length = 0;
        for (int i = 0; i < link->solid_count; i++) {
            const Solid *solid = &link->solids[i];
            length = fmax(length, vector_length(solid->in_link.origin) + solid->radius +
                                      (solid->length + vector_length(solid->size)) / 2);
        }
        for (const Link *up = link; up->body->parent; up = up->joint->parent) {
            length += up->joint->parent->body->parent ? vector_length(up->joint->origin.origin) : 0;
        }
        reach = link->body->parent ? fmax(reach, length) : reach;
    }
    return reach;
}

void cover_links(ArmPlan *plan, double radius) {
    const Robot *robot = plan->robot;
    const double reach = reach_of(robot);
    plan->unit = reach > 0 ? fmax(1, round(1e3 * reach / UNITS_IN_REACH)) / 1e3 : 0.05;
    plan->coarseness = radius > 0 ? radius : plan->unit;
    plan->radius =
        radius > 0 ? radius : round(1e3 * plan->unit * UNITS_IN_REACH / RADII_IN_REACH) / 1e3;
    plan->balls = NEW(robot->context->arena, Ball, 2 * MAX_SPHERES);
    bool has_shapes = false;
    for (int i = 0; i < robot->link_count; i++) {
        has_shapes |= robot->links[i].solid_count > 0 && robot->links[i].body->parent;
    }
    for (int body = 0; body < robot->body_count; body++) {
        for (const Link *link = robot->links; link < robot->links + robot->link_count; link++) {
            for (int i = 0; i < link->solid_count && link->body->index == body; i++) {
                cover_solid(plan, link, &link->solids[i]);
            }
            if (!has_shapes && body > 0 && link->body->index == body) {
                cover_mesh(plan, link);
            }
        }
    }
    plan->cover_count = plan->ball_count;
}
