/* Tests a grid, then walks round each part of the region with one foot in and one foot out. Only
 * the test's answer is used, never a value, so the edge is found by bisection. */
#include "report/contour.h"

/* BORDER counts the grid lines beyond each side of the axes. */
enum { BORDER = 4, BISECTIONS = 4, LABEL_ROOM = 24 };

typedef struct {
    int x, y;
} Step;

typedef struct {
    const Frame *frame;
    bool (*inside)(void *closure, Vertex at);
    void *closure;
    int columns, rows;
    bool *in, *walked; /* `walked`: the edge from this node to its right */
    Text path;
    Vertex label_at;
} Grid;

static double pixel_of(double grid_coordinate) {
    return (grid_coordinate - BORDER) * CONTOUR_SPACING;
}

static bool test_point(const Grid *grid, double x, double y) {
    const Frame *frame = grid->frame;
    const Vertex at = {frame->x.low + pixel_of(x) / frame->width * (frame->x.high - frame->x.low),
                       frame->y.high -
                           pixel_of(y) / frame->height * (frame->y.high - frame->y.low)};
    return grid->inside(grid->closure, at);
}

static bool node_is_in(const Grid *grid, int x, int y) {
    return x >= 0 && y >= 0 && x < grid->columns && y < grid->rows &&
           grid->in[y * grid->columns + x];
}

static void add_crossing(Grid *grid, Step node, Step out, bool first) {
    double share = 0.5, change = 0.25;
    for (int i = 0; i < BISECTIONS; i++) {
        share +=
            test_point(grid, node.x + share * out.x, node.y + share * out.y) ? change : -change;
        change /= 2;
    }
    const Vertex at = {pixel_of(node.x + share * out.x), pixel_of(node.y + share * out.y)};
    text_format(&grid->path, "%c%.1f %.1f", first ? 'M' : 'L', at.x, at.y);
    const bool has_room = fmin(at.x, grid->frame->width - at.x) > LABEL_ROOM &&
                          fmin(at.y, grid->frame->height - at.y) > LABEL_ROOM / 2.0;
    if (has_room && !(at.y >= grid->label_at.y)) {
        grid->label_at = at;
    }
}

/* `node` is inside, and its neighbour in the direction `out` is not. */
static void walk_round(Grid *grid, Step node) {
    Step out = {1, 0};
    for (bool first = true; out.x != 1 || !grid->walked[node.y * grid->columns + node.x];
         first = false) {
        grid->walked[node.y * grid->columns + node.x] |= out.x == 1;
        add_crossing(grid, node, out, first);
        const Step along = {-out.y, out.x}, ahead = {node.x + along.x, node.y + along.y};
        if (!node_is_in(grid, ahead.x, ahead.y)) {
            out = along;
        } else if (!node_is_in(grid, ahead.x + out.x, ahead.y + out.y)) {
            node = ahead;
        } else {
            node = (Step){ahead.x + out.x, ahead.y + out.y};
            out = (Step){-along.x, -along.y};
        }
    }
    text_add(&grid->path, "z");
}

Contour contour_of(const Frame *frame, bool (*inside)(void *closure, Vertex at), void *closure) {
    Arena *arena = frame->page->arena;
    const int columns = frame->width / CONTOUR_SPACING + 2 * BORDER + 1;
    const int rows = frame->height / CONTOUR_SPACING + 2 * BORDER + 1, count = columns * rows;
    Grid grid = {frame,
                 inside,
                 closure,
                 columns,
                 rows,
                 NEW(arena, bool, count),
                 NEW(arena, bool, count),
                 {.arena = arena},
                 {NAN, NAN}};
    bool in_view = false;
    for (int x = 0; x < columns; x++) {
        for (int y = 0; y < rows; y++) {
            const bool in = grid.in[y * columns + x] = test_point(&grid, x, y);
            in_view |=
                in && x >= BORDER && y >= BORDER && x < columns - BORDER && y < rows - BORDER;
        }
    }
    for (int i = 0; i < count && in_view; i++) {
        const Step node = {i % columns, i / columns};
        if (grid.in[i] && !grid.walked[i] && !node_is_in(&grid, node.x + 1, node.y)) {
            walk_round(&grid, node);
        }
    }
    return (Contour){text_string(&grid.path), grid.label_at};
}
