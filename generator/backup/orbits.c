/* A plant that cannot stop may circle: a heading turns steadily, two places go round with it, and
 * every other state stands still. */
#include <math.h>

#include "backup/design.h"

/* Of an input's half-range: what a circle about a fixed centre keeps for corrections. */
static const double HOLDING_SLACK = 0.3;
static const double CLEARANCE = 0.1; /* of each margin's size */

typedef struct {
    int heading, places[2];
    double sense, slack;
} Circle;

/* The places are the states whose rates use the heading. No rate may use them. */
static bool find_places(const Ground *ground, Circle *circle) {
    const Model *model = ground->model;
    int count = 0;
    for (int i = 0; i < model->state_count; i++) {
        if (!uses_state(model, model->states[i].derivative, circle->heading)) {
            continue;
        }
        for (int k = 0; k < model->state_count; k++) {
            if (count == 2 || uses_state(model, model->states[k].derivative, i)) {
                return false;
            }
        }
        circle->places[count++] = i;
    }
    circle->places[1] = count == 1 ? circle->places[0] : circle->places[1];
    return count > 0;
}

/* The curvature, squashed to below 1, less a price for want of room. */
static double tightness(const Ground *ground, Trim trim, const void *closure) {
    const Circle *circle = closure;
    double rates[MAX_STATES];
    trim_rates(ground, trim, rates);
    const double curvature = circle->sense * rates[circle->heading] *
                             ground->sizes[circle->places[0]] /
                             hypot(rates[circle->places[0]], rates[circle->places[1]]);
    const double want = fmax(CLEARANCE - trim_clearance(ground, trim), 0) +
                        fmax(circle->slack - trim_slack(ground, trim), 0);
    return curvature / (10 + fabs(curvature)) - 100 * want;
}

/* The climb ends just short of a bound. */
static void snap_to_bounds(const Ground *ground, Trim trim) {
    const Model *model = ground->model;
    bool pinned[MAX_STATES + MAX_INPUTS] = {false};
    for (int j = 0; j < model->input_count; j++) {
        double *u = &trim.values[model->state_count + j];
        const double bound =
            *u > ground->low[j] + half_range(ground, j) ? ground->high[j] : ground->low[j];
        pinned[model->state_count + j] = fabs(*u - bound) < 0.02 * half_range(ground, j);
        *u = pinned[model->state_count + j] ? bound : *u;
    }
    trim_solve(ground, trim, pinned);
}

/* The velocity is a cos(heading) + b sin(heading), so the centre follows by integration. The error
 * in it is fed back in axes that turn with the heading, where its dynamics are constant. */
static void hold_centre(const Ground *ground, Design *design, const Circle *circle) {
    Graph *graph = ground->model->graph;
    const Expr heading = ground->model->states[circle->heading].variable;
    const Expr cosine = graph_apply(graph, OP_COS, heading, ZERO);
    Expr sine = graph_apply(graph, OP_SIN, heading, ZERO), misses[2];
    double a[MAX_STATES], b[MAX_STATES];
    design->trim.values[circle->heading] = M_PI / 2;
    trim_rates(ground, design->trim, b);
    design->trim.values[circle->heading] = 0;
    trim_rates(ground, design->trim, a);
    const int x = circle->places[0], y = circle->places[1];
    const double speed = hypot(a[x], a[y]);
    for (int k = 0; k < 2; k++) {
        const int i = circle->places[k];
        const double factors[] = {-a[i], b[i]};
        for (int part = 0; part < 2; part++) {
            const double factor = fabs(factors[part]) < 1e-9 * speed ? 0 : factors[part];
            const Expr radius = graph_constant(graph, to_digits(factor / a[circle->heading], 4));
            design->places[i] =
                add(graph, design->places[i], multiply(graph, radius, part ? cosine : sine));
        }
        design->roles[i] = ROLE_HELD;
        misses[k] = subtract(graph, design->places[i], graph_variable(graph, VAR_ANCHOR, i));
    }
    sine = a[x] * b[y] > a[y] * b[x] ? sine : negate(graph, sine);
    design->frames[x] =
        add(graph, multiply(graph, cosine, misses[0]), multiply(graph, sine, misses[1]));
    design->frames[y] =
        subtract(graph, multiply(graph, cosine, misses[1]), multiply(graph, sine, misses[0]));
}

static Design *add_orbit(Ground *ground, Designs *designs, Trim first, const Circle *circle) {
    const Model *model = ground->model;
    const Trim trim = trim_copy(ground, first);
    const bool held = circle->slack > 0;
    trim_improve(ground, trim, tightness, circle);
    if (held) {
        trim_round(ground, trim);
    } else {
        snap_to_bounds(ground, trim);
    }
    double rates[MAX_STATES];
    trim_rates(ground, trim, rates);
    if (!(circle->sense * rates[circle->heading] > 0 && trim_slack(ground, trim) > -1e-9)) {
        return NULL;
    }
    Design *design =
        design_create(ground, DESIGN_ORBIT, circle->sense > 0 ? "circle_up" : "circle_down", trim);
    design->heading = circle->heading;
    design->sense = circle->sense;
    design->lap = 2 * M_PI / fabs(rates[circle->heading]);
    design->encircles = held;
    design_aim(ground, design);
    if (held) {
        hold_centre(ground, design, circle);
    }
    const char *targets = describe_targets(ground, design);
    design->remark =
        arena_format(ground->arena, "Circles%s with %s %s%s%s.",
                     held ? " about a centre set as the escape begins," : "",
                     model->states[circle->heading].name, circle->sense > 0 ? "rising" : "falling",
                     *targets ? ", at " : "", targets);
    if (!design_prepare(ground, design)) {
        return NULL;
    }
    *APPEND(ground->arena, designs->items, designs->count) = design;
    return design;
}

/* A wall behind the plant cuts both circles. Going on for a radius leaves it. */
static void add_prelude(const Ground *ground, Designs *designs, const Design *own,
                        const Design *other) {
    const Model *model = ground->model;
    Design *design = NEW(ground->arena, Design, 1);
    *design = *own;
    design->name = arena_format(ground->arena, "ahead_then_%s", own->name);
    design->prelude = (round(own->lap / (2 * M_PI) / model->period) + 0.5) * model->period;
    design->straight = NEW(ground->arena, double, model->state_count + model->input_count);
    for (int k = 0; k < model->state_count + model->input_count; k++) {
        const double sum = own->trim.values[k] + other->trim.values[k];
        design->straight[k] =
            fabs(sum) < 0.03 * fabs(own->trim.values[k]) ? 0 : to_digits(sum / 2, 3);
    }
    design->remark =
        arena_format(ground->arena, "Goes straight for a radius, and then c%s", own->remark + 1);
    design->basis = own;
    *APPEND(ground->arena, designs->items, designs->count) = design;
}

/* `until` cannot say that a centre is far from the rows of a table, or from a limit that moves. */
static bool can_encircle(const Ground *ground, const Circle *circle) {
    const Model *model = ground->model;
    bool can = circle->places[0] != circle->places[1] && !ground->timed;
    for (int i = 0; i < model->constraint_count; i++) {
        can &= model->constraints[i].soft || model->constraints[i].table == NO_TABLE;
    }
    return can;
}

static void add_circles(Ground *ground, Designs *designs, Trim first, Circle circle) {
    const Design *loose[2];
    for (int way = 0; way < 2; way++) {
        circle.sense = way ? -1 : 1;
        circle.slack = 0;
        loose[way] = add_orbit(ground, designs, first, &circle);
        circle.slack = HOLDING_SLACK;
        Design *held = loose[way] && can_encircle(ground, &circle)
                           ? add_orbit(ground, designs, first, &circle)
                           : NULL;
        if (held) {
            held->stand_in = loose[way];
        }
    }
    for (int way = 0; way < 2 && loose[0] && loose[1]; way++) {
        add_prelude(ground, designs, loose[way], loose[!way]);
    }
}

void add_orbits(Ground *ground, Designs *designs) {
    const Model *model = ground->model;
    for (int heading = 0; heading < model->state_count; heading++) {
        Circle circle = {.heading = heading};
        if (!is_angle(ground, heading) || !find_places(ground, &circle)) {
            continue;
        }
        bool *moving = NEW(ground->arena, bool, model->state_count);
        for (int i = 0; i < model->state_count; i++) {
            moving[i] = !ground->relevant[i] || i == heading || i == circle.places[0] ||
                        i == circle.places[1];
        }
        const Trim first = trim_find(ground, moving);
        if (first.values) {
            add_circles(ground, designs, first, circle);
        }
    }
}
