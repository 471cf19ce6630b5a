/* Forward kinematics as lets: each body's frame from its parent's, and its spheres from that. */
#include <math.h>

#include "arm/write/writer.h"

static const char AXES[] = "xyz";

/* One number of a frame: the let that holds it, or else its constant value. */
typedef struct {
    const char *name;
    double value;
} Entry;

typedef struct {
    Entry axes[3][3], origin[3];
} WrittenFrame;

typedef struct {
    double factor;
    const char *text; /* NULL in the constant term */
} Term;

typedef struct {
    Term terms[8];
    int count;
} Sum;

static void add_entry(Sum *sum, double factor, Entry entry) {
    const Term term = {entry.name ? factor : factor * entry.value, entry.name};
    for (int i = 0; i < sum->count && !term.text; i++) {
        if (!sum->terms[i].text) {
            sum->terms[i].factor += term.factor;
            return;
        }
    }
    if (neat_number(term.factor) != 0) {
        sum->terms[sum->count++] = term;
    }
}

/* Adds component `i`, in the base's frame, of a direction that is given in `frame`. */
static void add_component(Sum *sum, const WrittenFrame *frame, Vector direction, int i) {
    for (int k = 0; k < 3; k++) {
        add_entry(sum, direction.at[k], frame->axes[k][i]);
    }
}

static const char *text_of(Arena *arena, const Sum *sum) {
    Text text = {.arena = arena};
    for (int at = 0; at < sum->count; at++) {
        const Term *term = &sum->terms[at];
        const double size = fabs(neat_number(term->factor));
        const bool minus = term->factor < 0;
        if (size == 0) {
            continue;
        }
        text_add(&text, text.length ? (minus ? " - " : " + ") : minus ? "-" : "");
        if (size != 1 || !term->text) {
            text_format(&text, "%.15g%s", size, term->text ? "*" : "");
        }
        text_add(&text, term->text ? term->text : "");
    }
    return text.length ? text.data : "0";
}

/* The same component, times the expression `by`. */
static void add_product(Arena *arena, Sum *sum, const char *by, const WrittenFrame *frame,
                        Vector direction, int i) {
    Sum part = {0};
    add_component(&part, frame, direction, i);
    const Term only = part.terms[0];
    if (part.count > 1) {
        add_entry(sum, 1, (Entry){arena_format(arena, "%s*(%s)", by, text_of(arena, &part)), 0});
    } else if (part.count == 1) {
        add_entry(sum, only.factor,
                  (Entry){only.text ? arena_format(arena, "%s*%s", by, only.text) : by, 0});
    }
}

static Entry write_let(ArmWriter *writer, const char *name, const Sum *sum) {
    text_format(&writer->out, "  %s: %s\n", name, text_of(writer->arena, sum));
    const bool constant = sum->count == 0 || (sum->count == 1 && !sum->terms[0].text);
    return (Entry){constant ? NULL : name, sum->terms[0].factor};
}

static void write_mimic(ArmWriter *writer, const Joint *joint) {
    Sum sum = {0};
    add_entry(&sum, joint->multiplier,
              (Entry){name_of_joint(writer, writer->robot->states[joint->state]), 0});
    add_entry(&sum, joint->offset, (Entry){NULL, 1});
    write_let(writer, name_of_joint(writer, joint), &sum);
}

static WrittenFrame write_frame(ArmWriter *writer, const Body *body, const WrittenFrame *parent) {
    Arena *arena = writer->arena;
    const Joint *joint = body->link->joint;
    const char *link = name_of_link(writer, body->link), *value = name_of_joint(writer, joint);
    const bool slides = joint->kind == JOINT_PRISMATIC;
    const Vector axis = place_direction(&body->at_zero, joint->axis);
    text_add(&writer->out, "\n");
    write_comment(writer, 2, "%.80s, which %.80s %s%s", body->link->name, joint->name,
                  slides ? "slides" : "turns", joint->mimicked ? " as a mimic" : "");
    if (joint->mimicked) {
        write_mimic(writer, joint);
    }
    WrittenFrame frame;
    for (int i = 0; i < 3; i++) {
        Sum sum = {0};
        add_entry(&sum, 1, parent->origin[i]);
        add_component(&sum, parent, body->at_zero.origin, i);
        add_product(arena, &sum, value, parent, slides ? axis : UNMOVED.origin, i);
        frame.origin[i] = write_let(writer, arena_format(arena, "%s_%c", link, AXES[i]), &sum);
    }
    for (int k = 0; k < 3; k++) {
        const Turning parts = slides ? (Turning){.fixed = body->at_zero.axes[k]}
                                     : turning_of(axis, body->at_zero.axes[k]);
        for (int i = 0; i < 3; i++) {
            Sum sum = {0};
            add_component(&sum, parent, parts.fixed, i);
            add_product(arena, &sum, arena_format(arena, "cos(%s)", value), parent, parts.by_cos,
                        i);
            add_product(arena, &sum, arena_format(arena, "sin(%s)", value), parent, parts.by_sin,
                        i);
            frame.axes[k][i] =
                write_let(writer, arena_format(arena, "%s_%c%c", link, AXES[k], AXES[i]), &sum);
        }
    }
    return frame;
}

static const char *held_by(const ArmWriter *writer, int hull) {
    Text list = {.arena = writer->arena};
    for (int i = 0; i < writer->plan->cover_count; i++) {
        if (writer->plan->balls[i].hull == hull) {
            text_add_item(&list, ", ", writer->ball_names[i]);
        }
    }
    return text_string(&list);
}

static bool is_needed(const ArmPlan *plan, int ball) {
    bool needed = ball < plan->cover_count;
    for (int at = 0; at < plan->gap_count; at++) {
        const Gap *gap = &plan->gaps[at];
        needed |= gap->first == ball || gap->second == ball;
    }
    return needed;
}

static void introduce_ball(ArmWriter *writer, const Ball *ball) {
    static const char *const solids[] = {"its own spheres", "a cover of its boxes",
                                         "a cover of its cylinders", "a cover of its capsules"};
    const Ball *first_hull = writer->plan->balls + writer->plan->cover_count;
    if (ball >= first_hull) {
        write_comment(writer, 2, "holds %s, to keep them from distant links",
                      held_by(writer, ball->hull));
        return;
    }
    if (ball > writer->plan->balls && ball[-1].link == ball->link &&
        ball[-1].stands_for == ball->stands_for) {
        return;
    }
    if (ball->stands_for == SOLID_MESH) {
        write_comment(writer, 2, "%.80s %s, so this chain is a guess. Check that it covers it.",
                      ball->link->name, ball->link->solid_count ? "is a mesh" : "has no shape");
    } else {
        write_comment(writer, 2, "%.80s: %s%s", ball->link->name, solids[ball->stands_for],
                      ball->link->only_drawn ? ", from <visual>" : "");
    }
}

static void write_ball(ArmWriter *writer, int index, const WrittenFrame *frame) {
    const Ball *ball = &writer->plan->balls[index];
    const char *name = writer->ball_names[index];
    introduce_ball(writer, ball);
    for (int i = 0; i < 3; i++) {
        Sum sum = {0};
        add_entry(&sum, 1, frame->origin[i]);
        add_component(&sum, frame, ball->centre, i);
        write_let(writer, arena_format(writer->arena, "%s_%c", name, AXES[i]), &sum);
    }
    text_format(&writer->out, "  %s_r: %.15g\n", name, ball->radius);
}

void write_kinematics(ArmWriter *writer) {
    const Robot *robot = writer->robot;
    WrittenFrame *frames = NEW(writer->arena, WrittenFrame, robot->body_count);
    for (int i = 0; i < 3; i++) {
        frames[0].axes[i][i].value = 1;
    }
    text_add(&writer->out, "\n");
    write_comment(
        writer, 0,
        "Everything is in the frame of %.80s. A link's origin is at LINK_x, _y and _z, and "
        "LINK_xz is the z component of its x axis. Its spheres are LINK_s1, LINK_s2 and "
        "so on, of radius _r.",
        robot->bodies[0].link->name);
    text_add(&writer->out, "let:\n");
    for (const Body *body = robot->bodies; body < robot->bodies + robot->body_count; body++) {
        if (body->parent) {
            frames[body->index] = write_frame(writer, body, &frames[body->parent->index]);
        }
        for (int i = 0; i < writer->plan->ball_count; i++) {
            if (writer->plan->balls[i].link->body == body && is_needed(writer->plan, i)) {
                write_ball(writer, i, &frames[body->index]);
            }
        }
    }
}
