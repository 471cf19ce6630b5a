/* The paths in the plane of two states, over the regions that they must keep out of. */
#include "report/page.h"
#include "report/regions.h"

enum { WIDTH = 480, HEIGHT = 420 };
static const double SURROUNDINGS = 0.22; /* of the paths' extent, on each side */

static double length_of(Extent extent) {
    return extent.high - extent.low;
}

static Extent widened_to(Extent extent, double length) {
    const double more = (length - length_of(extent)) / 2;
    return extent_padded((Extent){extent.low - more, extent.high + more}, 0);
}

void choose_view(Scene *scene) {
    Extent paths[2];
    for (int axis = 0; axis < 2; axis++) {
        Spread spread = NO_SPREAD;
        for (int i = 0; i < scene->count; i++) {
            spread_join(&spread, scene->tracks[i].plane[axis]);
        }
        paths[axis] = spread_view(spread);
        scene->view[axis] = extent_padded(paths[axis], SURROUNDINGS);
    }
    if (scene->model->scenario.plane[0] < 0) {
        scene->view[0] = scene->time;
        return;
    }
    /* Axes of about one size are likely in one unit, and so are those of a straight path. They get
     * one scale, so that a circle looks like one. */
    const int longer = length_of(paths[1]) > length_of(paths[0]);
    const double ratio = length_of(paths[!longer]) / length_of(paths[longer]);
    if (ratio > 1.0 / 6 || ratio < 1e-9) {
        const double unit = ratio < 1e-9 ? length_of(scene->view[longer]) / HEIGHT
                                         : fmax(length_of(scene->view[0]) / WIDTH,
                                                length_of(scene->view[1]) / HEIGHT);
        scene->view[0] = widened_to(scene->view[0], unit * WIDTH);
        scene->view[1] = widened_to(scene->view[1], unit * HEIGHT);
    }
}

static void draw_path(const Scene *scene, Frame *frame, const Track *track) {
    const Moment *start = &track->moments[0], *key = &track->moments[MOMENTS - 1];
    draw_track_line(scene, frame, track, track->path, track->path_count);
    if (!track->background) {
        frame_dot(frame, "ink hollow", "start", plane_point(scene->model, start->t, start->x));
    }
    if (track->outcome.violations) {
        const int row = track->outcome.violated_row;
        frame_cross(frame, "bad",
                    arena_format(frame->page->arena, "%s at t = %.4g s",
                                 row < 0 ? "diverged" : row_name(scene->model, row),
                                 track->outcome.violation_time),
                    plane_point(scene->model, key->t, key->x));
    }
}

void draw_plane(const Scene *scene) {
    const Model *model = scene->model;
    const int *plane = model->scenario.plane;
    Frame frame = {.page = scene->page,
                   .title = "Paths and unsafe regions",
                   .x_label = plane[0] < 0 ? "t (s)" : model->states[plane[0]].name,
                   .y_label = model->states[plane[0] < 0 ? 0 : plane[1]].name,
                   .x = scene->view[0],
                   .y = scene->view[1],
                   .width = WIDTH,
                   .height = HEIGHT};
    Regions *regions = regions_create(scene);
    int left_out = 0;
    bool violated = false;
    frame_begin(&frame);
    draw_regions(regions, &frame);
    draw_tubes(regions, &frame);
    for (int layer = 0; layer < scene->count; layer++) {
        const Track *track = track_in_layer(scene, layer);
        if (regions_hold_for(regions, track)) {
            draw_path(scene, &frame, track);
            violated |= track->outcome.violations > 0;
        } else {
            left_out++;
        }
    }
    frame_key(&frame, KEY_DOT, "ink hollow", "start");
    if (violated) {
        frame_key(&frame, KEY_CROSS, "bad", "first violation");
    }
    draw_moments(regions, &frame);
    frame_end(&frame);
    explain_regions(regions, &frame);
    if (left_out) {
        page_paragraph(scene->page,
                       "The regions are those of %s. Runs that had other ones are left out: %d.",
                       scene->featured->label, left_out);
    }
}
