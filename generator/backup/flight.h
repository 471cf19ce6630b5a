/* A law at work on the compiled plant, with or without the declared errors. */
#ifndef CCBF_BACKUP_FLIGHT_H
#define CCBF_BACKUP_FLIGHT_H

#include "backup/design.h"

/* How the guard will run the policies. */
typedef struct {
    double stride;  /* seconds for which an input is held */
    bool on_sets;   /* the guard rolls out a tube */
    double reserve; /* `until` is at least this many times as wide as the errors make the plant
                       stray */
} Regime;

typedef struct {
    Ground *ground;
    World *world;
    const Law *law;
    double stride;
    int substeps;
    /* Each error as a share of its bound: the readings, the pushes, then the parameters. */
    double *shares;
    int share_count;
    bool erring;
    bool has_input, ramping; /* `u` has been acting; a rate has just held it back */
    Lawfulness lawfulness;   /* the worst so far */
    double *anchors, *seen, *u;
    double *gauges;  /* the law's terms and limits, at the true state */
    double *centred; /* by row: the margins at the centre that is held; see `flight_centre` */
    double *least;   /* by row, since `flight_watch` */
} Flight;

/* What a law's `until` asks for, and the room that makes it safe. */
typedef struct {
    double *widths;     /* by error: the most that its term may be */
    double *rooms;      /* by constraint: more than the margin can fall once `until` holds */
    double *strays;     /* by error, then by input: the most that the declared errors move it */
    double turn;        /* of an orbit: how far the heading must go */
    double *clearances; /* of a centre that is held, by constraint: the least margin there */
    double *ranges;     /* of an orbit, by error: the most that a steered one may be at the start */
} Refuge;

static const double STANDSTILL = 1e-10; /* of a state's size, in a stretch of a flight */

/* flight.c */
Flight *flight_create(Ground *ground, double stride);
/* An escape begins, with no errors. */
void flight_begin(Flight *flight, const Law *law, const Spot *spot);
/* After the caller has moved the state. */
void flight_anchor(Flight *flight);
void flight_gauge(Flight *flight);
void flight_centre(Flight *flight);
void flight_watch(Flight *flight);
void flight_stride(Flight *flight);
/* Puts every term at zero, and anchors there. */
void flight_settle(Flight *flight);
/* Whether a hard constraint bounds where a held centre may be. */
bool is_encircled(const Model *model, const Design *design, const Constraint *constraint);
/* Whether each term is within `share` of its width. */
bool flight_is_within(const Flight *flight, const double *widths, double share);
/* For a design with `ways`: the distance from its place. Sets `slipped` to a state that has left
 * the line since `before`, if one has. */
double flight_along(const Flight *flight, const double *before, int *slipped);
double flight_turned(const Flight *flight);
bool flight_has_arrived(const Flight *flight, const Refuge *refuge);
/* Raises `strays` to the worst that the errors can do near the law's aim, to first order. */
void flight_find_strays(Flight *flight, const Law *law, const Spot *spot, double *strays);

/* refuge.c */
static const double MOST_WIDTH = 3; /* of a state's size */
typedef enum { FAULT_NONE, FAULT_CREEPS, FAULT_STRAYS } FaultKind;
typedef struct {
    FaultKind kind;
    int state; /* the one that creeps, or that does not come back */
} Fault;

/* The narrowest that can hold the errors, untested and with the least rooms. */
Refuge refuge_guess(Flight *flight, const Law *law, const Regime *regime, int spots);
/* A few flights, which set the rooms. */
Fault refuge_probe(Flight *flight, const Law *law, const Regime *regime, double chunk,
                   const Refuge *refuge);
/* Tests it thoroughly, and if it `widens`, first does that as far as costs no room. `chunk` is
 * about the seconds that an escape takes. */
Fault refuge_settle(Flight *flight, const Law *law, const Regime *regime, double chunk, bool widens,
                    Refuge *refuge);
/* What both kinds of test share. */
void draw_hostile(Flight *flight, double chance);
double room_for(const Regime *regime, const Model *model, double drop);

/* circling.c: `refuge_settle` for an orbit. */
Fault refuge_settle_orbit(Flight *flight, const Law *law, const Regime *regime, Refuge *refuge);

#endif
