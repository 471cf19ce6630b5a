/* The figures of a report on runs. */
#ifndef CCBF_REPORT_FIGURES_H
#define CCBF_REPORT_FIGURES_H

#include "report/track.h"

/* Runs that are drawn together. */
typedef struct {
    Text *page;
    const Model *model;
    Track *tracks;
    int count;
    const Track *featured;  /* drawn on top; the plane's regions are those of this one */
    const Outcome *outcome; /* of all the runs that the tracks stand for */
    Limits limits;
    Extent time, view[2];
} Scene;

/* plane.c */
/* The part of the plane to draw, from tracks that have been surveyed. */
void choose_view(Scene *scene);
/* The figure, and what a reader must know of the regions in it. */
void draw_plane(const Scene *scene);

/* charts.c: every track over time. */
void draw_limits(const Scene *scene);
void draw_states(const Scene *scene);
/* One track over time. */
void draw_inputs(const Scene *scene, const Track *track);
void draw_barrier(const Scene *scene, const Track *track);
void draw_weights(const Scene *scene, const Track *track);
/* The statuses, and what the filter did to the input; or else the events of its inner workings. */
void draw_status(const Scene *scene, const Track *track);
void draw_inner_events(const Scene *scene, const Track *track);

/* tables.c: how much of each limit and input was used, and what the filter did. */
void add_usage(Text *page, const Model *model, const Outcome *outcome);
void add_conduct(Text *page, const Model *model, const Outcome *outcome);
/* A constraint's text, cut to fit. */
const char *shortened(Arena *arena, const char *text, int most_characters);

/* The order in which to draw tracks: the first ones over the last, and the featured over all. */
const Track *track_in_layer(const Scene *scene, int layer);
/* Draws a line of a track in its style, and enters it in the key if there are others. */
void draw_track_line(const Scene *scene, Frame *frame, const Track *track, const Vertex *line,
                     int count);
/* `topic`, with the track's label if there are others. */
const char *titled(const Scene *scene, const char *topic, const Track *track);
extern const char *const COLOURS[MOST_LINES];

#endif
