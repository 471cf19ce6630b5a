#include "report/regions.h"

#include <string.h>

#include "report/contour.h"
#include "report/page.h"

enum { MOST_NAMES = 6 };
typedef enum { FIXED, FIXED_SOFT, CHANGING, NOT_DRAWN } Role;
static const char *const MOMENT_COLOURS[MOMENTS] = {"m0", "m1", "m2", "m3"};

struct Regions {
    const Scene *scene;
    World *world;
    Role *roles;   /* by constraint */
    bool *held;    /* by state: whether an outline depends on it */
    bool *shaping; /* by parameter: whether a region depends on it */
    bool has_goal; /* one that the plane can show */
    bool any_unsafe;
    Role testing;
    const Moment *moment;
};

static bool is_axis(const Model *model, int state) {
    const int *plane = model->scenario.plane;
    return plane[0] < 0 || state == plane[0] || state == plane[1];
}

static Role role_of(Regions *regions, Expr expr, bool moves, bool soft) {
    const Model *model = regions->scene->model;
    const bool time_is_axis = model->scenario.plane[0] < 0;
    bool on_axes = false;
    bool changes = !time_is_axis && (moves || (uses_of(model->graph, expr) & USES(VAR_TIME)));
    graph_order(model->graph, &expr, 1);
    for (int i = 0; i < model->state_count; i++) {
        *(is_axis(model, i) ? &on_axes : &changes) |=
            graph_visited(model->graph, model->states[i].variable);
    }
    if (!on_axes || (changes && soft)) {
        return NOT_DRAWN;
    }
    for (int i = 0; i < model->state_count; i++) {
        regions->held[i] |=
            !is_axis(model, i) && graph_visited(model->graph, model->states[i].variable);
    }
    for (int i = 0; i < model->parameter_count; i++) {
        regions->shaping[i] |= graph_visited(model->graph, model->parameters[i].variable);
    }
    return changes ? CHANGING : soft ? FIXED_SOFT : FIXED;
}

Regions *regions_create(const Scene *scene) {
    const Model *model = scene->model;
    Arena *arena = scene->page->arena;
    Regions *regions = NEW(arena, Regions, 1);
    *regions = (Regions){.scene = scene,
                         .world = world_create(scene->featured->plugin),
                         .roles = NEW(arena, Role, model->constraint_count),
                         .held = NEW(arena, bool, model->state_count),
                         .shaping = NEW(arena, bool, model->parameter_count)};
    regions->world->true_parameters = scene->featured->parameters;
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        const bool moves = constraint->table != NO_TABLE && model->tables[constraint->table].moves;
        regions->roles[i] = role_of(regions, constraint->margin, moves, constraint->soft);
    }
    regions->has_goal = model->scenario.goal != NO_EXPR &&
                        role_of(regions, model->scenario.goal, false, true) != NOT_DRAWN;
    return regions;
}

bool regions_hold_for(const Regions *regions, const Track *track) {
    const Track *featured = regions->scene->featured;
    bool alike = true;
    for (int i = 0; i < regions->scene->model->parameter_count; i++) {
        alike &= !regions->shaping[i] || track->parameters[i] == featured->parameters[i];
    }
    for (int i = 0; i < regions->world->cell_count; i++) {
        alike &= track->moments[0].cells[i] == featured->moments[0].cells[i];
    }
    return alike;
}

static void enter_moment(Regions *regions, const Moment *moment) {
    World *world = regions->world;
    regions->moment = moment;
    world->t = moment->t;
    memcpy(world->x, moment->x, sizeof(double) * (size_t)regions->scene->model->state_count);
    memcpy(world->cells, moment->cells, sizeof(double) * (size_t)world->cell_count);
}

static void move_to(Regions *regions, Vertex at) {
    World *world = regions->world;
    const int *plane = regions->scene->model->scenario.plane;
    if (plane[0] >= 0) {
        world->x[plane[0]] = at.x;
        world->x[plane[1]] = at.y;
        return;
    }
    if (world->tables_move && world->t != at.x) {
        enter_moment(regions, regions->moment);
        world_advance(world, regions->scene->featured->low, at.x - world->t);
    }
    world->t = at.x;
    world->x[0] = at.y;
}

/* As in the simulator, a margin that is not a number is a violation. */
static bool is_unsafe(void *closure, Vertex at) {
    Regions *regions = closure;
    const Model *model = regions->scene->model;
    move_to(regions, at);
    world_measure(regions->world);
    for (int i = 0; i < model->constraint_count; i++) {
        const Constraint *constraint = &model->constraints[i];
        for (int k = 0; regions->roles[i] == regions->testing && k < constraint->row_count; k++) {
            if (!(regions->world->margins[constraint->first_row + k] >= 0)) {
                return true;
            }
        }
    }
    return false;
}

static bool is_goal(void *closure, Vertex at) {
    Regions *regions = closure;
    const World *world = regions->world;
    move_to(regions, at);
    return world->plugin.plant->goal(world->true_parameters, world->t, world->x) >= 0;
}

/* "" if no constraint has the role. */
static const char *names_in(const Regions *regions, Role role) {
    const Model *model = regions->scene->model;
    Text names = {.arena = regions->scene->page->arena};
    int count = 0;
    for (int i = 0; i < model->constraint_count; i++) {
        if (regions->roles[i] == role && count++ < MOST_NAMES) {
            text_add_item(&names, ", ", model->constraints[i].name);
        }
    }
    if (count > MOST_NAMES) {
        text_format(&names, " and %d more", count - MOST_NAMES);
    }
    return text_string(&names);
}

static Contour unsafe_outline(Regions *regions, const Frame *frame, Role role) {
    regions->testing = role;
    const Contour outline = *names_in(regions, role) ? contour_of(frame, is_unsafe, regions)
                                                     : (Contour){"", {NAN, NAN}};
    regions->any_unsafe |= *outline.path != '\0';
    return outline;
}

static void shade(Frame *frame, Contour outline, const char *style, const char *label) {
    if (*outline.path) {
        text_format(frame->page, "<path class=\"box %s\" d=\"%s\"/>\n", style, outline.path);
        frame_key(frame, KEY_BOX, style, label);
    }
}

/* The moments of a very short run repeat. */
static bool is_new_moment(const Regions *regions, int index) {
    const Moment *moments = regions->scene->featured->moments;
    return index == 0 || moments[index].t > moments[index - 1].t;
}

static void write_time(Frame *frame, int index, double t, Vertex pixel) {
    if (!isnan(pixel.x)) {
        text_format(frame->page, "<text class=\"moment %s\" x=\"%.1f\" y=\"%.1f\">%.4g s</text>\n",
                    MOMENT_COLOURS[index], pixel.x, pixel.y, t);
    }
}

/* A wide stroke, clipped to the region, tints the unsafe side of its edge. */
static void draw_edge(Regions *regions, Frame *frame, int index) {
    const Moment *moment = &regions->scene->featured->moments[index];
    enter_moment(regions, moment);
    const Contour edge = unsafe_outline(regions, frame, CHANGING);
    text_format(frame->page,
                "<g class=\"%s\"><clipPath id=\"side%d\"><path id=\"edge%d\" d=\"%s\"/></clipPath>"
                "<use class=\"side\" href=\"#edge%d\" clip-path=\"url(#side%d)\"/>"
                "<use class=\"line dashed\" href=\"#edge%d\"/></g>\n",
                MOMENT_COLOURS[index], index, index, edge.path, index, index, index);
    write_time(frame, index, moment->t, edge.label_at);
}

void draw_regions(Regions *regions, Frame *frame) {
    Arena *arena = frame->page->arena;
    enter_moment(regions, &regions->scene->featured->moments[0]);
    shade(frame, unsafe_outline(regions, frame, FIXED_SOFT), "warn region",
          arena_format(arena, "soft: %s", names_in(regions, FIXED_SOFT)));
    shade(frame, unsafe_outline(regions, frame, FIXED), "bad region",
          arena_format(arena, "unsafe: %s", names_in(regions, FIXED)));
    if (regions->has_goal) {
        shade(frame, contour_of(frame, is_goal, regions), "good region", "goal");
    }
    for (int i = 0; i < MOMENTS; i++) {
        if (*names_in(regions, CHANGING) && is_new_moment(regions, i)) {
            draw_edge(regions, frame, i);
        }
    }
}

/* One path holds all of a tube's boxes, so that it is no darker where they overlap. */
static void draw_tube(const Model *model, Frame *frame, const Moment *moment, int index) {
    const int *plane = model->scenario.plane;
    const int across = plane[0] < 0 ? 0 : 2 + 2 * plane[0],
              up = plane[0] < 0 ? 2 : 2 + 2 * plane[1];
    const double *piece = moment->tube;
    text_format(frame->page, "<path class=\"box tube %s\" d=\"", MOMENT_COLOURS[index]);
    for (int k = 0; k < moment->piece_count; k++, piece += 2 + 2 * model->state_count) {
        text_format(frame->page, "M%.1f %.1fH%.1fV%.1fH%.1fz", frame_x(frame, piece[across]),
                    frame_y(frame, piece[up]), frame_x(frame, piece[across + 1]),
                    frame_y(frame, piece[up + 1]), frame_x(frame, piece[across]));
    }
    text_format(frame->page, "\"><title>the escape at t = %.4g s</title></path>\n", moment->t);
    frame_key(frame, KEY_BOX, "tube m2", "the guard's escape, under any declared errors");
}

void draw_tubes(const Regions *regions, Frame *frame) {
    const Moment *moments = regions->scene->featured->moments;
    for (int i = 0; i < MOMENTS; i++) {
        if (moments[i].piece_count && is_new_moment(regions, i)) {
            draw_tube(regions->scene->model, frame, &moments[i], i);
        }
    }
}

void draw_moments(const Regions *regions, Frame *frame) {
    const Moment *moments = regions->scene->featured->moments;
    for (int i = 0; i < MOMENTS; i++) {
        if ((*names_in(regions, CHANGING) || moments[i].piece_count) && is_new_moment(regions, i)) {
            const Vertex at = plane_point(regions->scene->model, moments[i].t, moments[i].x);
            frame_dot(frame, MOMENT_COLOURS[i], NULL, at);
            write_time(frame, i, moments[i].t,
                       (Vertex){frame_x(frame, at.x) + 20, frame_y(frame, at.y) + 11});
        }
    }
}

static void explain_held_states(const Regions *regions) {
    const Scene *scene = regions->scene;
    for (int i = 0; i < MOMENTS; i++) {
        const Moment *moment = &scene->featured->moments[i];
        Text values = {.arena = scene->page->arena};
        for (int k = 0; k < scene->model->state_count; k++) {
            if (regions->held[k]) {
                text_format(&values, "%s%s = %.4g", values.length ? ", " : "",
                            scene->model->states[k].name, moment->x[k]);
            }
        }
        if (values.length && is_new_moment(regions, i)) {
            page_paragraph(scene->page, "The edge at t = %.4g s takes %s, as in %s.", moment->t,
                           values.data, scene->featured->label);
        }
    }
}

void explain_regions(const Regions *regions, const Frame *frame) {
    const Scene *scene = regions->scene;
    const char *changing = names_in(regions, CHANGING), *absent = names_in(regions, NOT_DRAWN);
    if (*changing) {
        page_paragraph(scene->page,
                       "Dashed: %s. Each edge holds only at its time; the tinted side is unsafe.",
                       changing);
        explain_held_states(regions);
    }
    if (*absent) {
        page_paragraph(scene->page, "Not shown in this plane: %s.", absent);
    }
    page_paragraph(scene->page, "%s region smaller than %.2g by %.2g may be missed.",
                   regions->any_unsafe ? "A" : "Nothing unsafe was found in this view. A",
                   (frame->x.high - frame->x.low) / frame->width * CONTOUR_SPACING,
                   (frame->y.high - frame->y.low) / frame->height * CONTOUR_SPACING);
}
