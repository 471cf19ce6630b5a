#include <stdlib.h>
#include <unistd.h>

#include "base/parallel.h"
#include "verify/search/search.h"

Boxes boxes_create(const Problem *problem) {
    return (Boxes){.stride = sizeof(Box) + sizeof(Interval) * (size_t)problem->axis_count};
}

void boxes_release(Boxes *boxes) {
    free(boxes->bytes);
    *boxes = (Boxes){.stride = boxes->stride};
}

static void make_room(Boxes *boxes, long count) {
    if (boxes->end + count <= boxes->capacity) {
        return;
    }
    if (boxes->first > 0) {
        boxes->end -= boxes->first;
        memmove(boxes->bytes, box_at(boxes, boxes->first), (size_t)boxes->end * boxes->stride);
        boxes->first = 0;
    }
    const long wanted = boxes->end + boxes->end / 2 + count + 16;
    if (wanted > boxes->capacity) {
        unsigned char *bytes = realloc(boxes->bytes, (size_t)wanted * boxes->stride);
        if (!bytes) {
            fputs("ccbf: error: out of memory\n", stderr);
            _exit(EXIT_ENVIRONMENT);
        }
        boxes->bytes = bytes;
        boxes->capacity = wanted;
    }
}

Box *boxes_push(Boxes *boxes, const Box *box) {
    make_room(boxes, 1);
    Box *added = box_at(boxes, boxes->end++);
    return box ? memcpy(added, box, boxes->stride) : memset(added, 0, boxes->stride);
}

void open_box(Prover *prover, Claim claim, const Interval *sides, Boxes *boxes) {
    Box *box = boxes_push(boxes, NULL);
    memcpy(box->sides, sides, boxes->stride - sizeof(Box));
    boxes->end -= examine(prover, claim, box);
}

/* Moves the box at one end of the row to the two places after its end, and returns the first. */
static Box *take_twice(Boxes *boxes, bool from_end) {
    make_room(boxes, 3);
    const Box *parent = box_at(boxes, from_end ? --boxes->end : boxes->first++);
    memmove(box_at(boxes, boxes->end + 1), parent, boxes->stride);
    return memmove(box_at(boxes, boxes->end), parent, boxes->stride);
}

/* Examines the halves of the box that `take_twice` left, and keeps the more promising one last. */
static void cut_box(Prover *prover, Claim claim, Boxes *boxes) {
    Box *lower = box_at(boxes, boxes->end), *upper = box_at(boxes, boxes->end + 1);
    const int axis = lower->split;
    lower->sides[axis].high = upper->sides[axis].low = cut_point(lower->sides[axis]);
    upper->depth = ++lower->depth;
    const bool lower_open = !examine(prover, claim, lower);
    const bool upper_open = !examine(prover, claim, upper);
    if (lower_open && upper_open && lower->promise < upper->promise) {
        memcpy(box_at(boxes, boxes->end + 2), lower, boxes->stride);
        memmove(lower, upper, 2 * boxes->stride);
    } else if (!lower_open) {
        memcpy(lower, upper, boxes->stride);
    }
    boxes->end += lower_open + upper_open;
}

long explore(Prover *prover, Claim claim, Boxes *boxes, long quota, bool dive, double deadline) {
    const double known = prover->best.shortfall;
    long examined = 0;
    for (long passed = 0; examined < quota && passed < boxes->end - boxes->first &&
                          prover->best.shortfall == known && seconds_now() < deadline;) {
        if (take_twice(boxes, dive)->split >= 0) {
            cut_box(prover, claim, boxes);
            examined += 2;
            passed = 0;
        } else if (!dive) {
            /* It goes to the back, for the caller to find. */
            boxes->end++;
            passed++;
        }
    }
    return examined;
}
