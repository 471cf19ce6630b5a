#include "arm/read/fields.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "arm/robot.h"
#include "base/shell.h"

static _Noreturn void fail_on_xacro(Context *context, Place place) {
    fail_at(context, place,
            "this is a xacro file, and ccbf reads plain URDF\n"
            "expand it first: xacro %s -o expanded.urdf",
            shell_path(context->arena, place.source->path));
}

void refuse_xacro(Context *context, const Element *element) {
    for (; element; element = element->next) {
        if (starts_with(element->tag, "xacro:")) {
            fail_on_xacro(context, element->place);
        }
        refuse_xacro(context, element->first_child);
    }
}

const Element *urdf_child(Context *context, const Element *parent, const char *tag) {
    const Element *first = parent ? xml_find(parent->first_child, tag) : NULL;
    const Element *second = first ? xml_find(first->next, tag) : NULL;
    if (second) {
        fail_at(context, second->place, "this <%s> already has a <%s>, on line %d\nremove one",
                parent->tag, tag, line_of(first->place));
    }
    return first;
}

const Element *urdf_needed_child(Context *context, const Element *parent, const char *tag) {
    const Element *child = urdf_child(context, parent, tag);
    if (!child) {
        fail_at(context, parent->place, "this <%s> needs a <%s>", parent->tag, tag);
    }
    return child;
}

/* Plain URDFs have `$(find ...)` in the paths of meshes, so only what is read is searched. */
const char *urdf_text(Context *context, const Element *element, const char *name) {
    const char *text = xml_attribute(element, name);
    if (!text || !*text) {
        fail_at(context, xml_place(element, name), "this <%s> needs a value for '%s'", element->tag,
                name);
    }
    if (strstr(text, "${") || strstr(text, "$(")) {
        fail_on_xacro(context, xml_place(element, name));
    }
    return text;
}

static void read_numbers(Context *context, const Element *element, const char *name,
                         double *numbers, int count, double largest) {
    if (!xml_attribute(element, name)) {
        return;
    }
    const char *text = urdf_text(context, element, name), *at = text;
    for (int i = 0; i < count; i++) {
        char *end;
        numbers[i] = strtod(at, &end);
        const bool last = end[strspn(end, " ")] == '\0';
        if (end == at || isnan(numbers[i]) || (*end && *end != ' ') || last != (i + 1 == count)) {
            fail_at(context, xml_place(element, name), "'%s' must be %s, not '%.80s'", name,
                    count == 1 ? "a number" : "three numbers with spaces between", text);
        }
        if (fabs(numbers[i]) > largest) {
            fail_at(context, xml_place(element, name),
                    "'%s' is past the limit of %.0f\na URDF is in metres and radians", name,
                    largest);
        }
        at = end;
    }
}

double urdf_number(Context *context, const Element *element, const char *name, double otherwise) {
    read_numbers(context, element, name, &otherwise, 1, LARGEST_NUMBER);
    return otherwise;
}

double urdf_limit(Context *context, const Element *element, const char *name, double otherwise) {
    read_numbers(context, element, name, &otherwise, 1, INFINITY);
    return fabs(otherwise) > LARGEST_NUMBER ? copysign(INFINITY, otherwise) : otherwise;
}

Vector urdf_vector(Context *context, const Element *element, const char *name, Vector otherwise) {
    read_numbers(context, element, name, otherwise.at, 3, LARGEST_NUMBER);
    return otherwise;
}

/* Roll, pitch and yaw are turns about the fixed x, y and z, in that order. */
Placement urdf_origin(Context *context, const Element *parent) {
    const Element *origin = urdf_child(context, parent, "origin");
    for (int i = 0; origin && origin->attributes[i]; i += 2) {
        const char *name = origin->attributes[i];
        if (!same(name, "xyz") && !same(name, "rpy")) {
            fail_at(context, xml_place(origin, name),
                    "an <origin> has 'xyz' and 'rpy', not '%.80s'", name);
        }
    }
    const Vector angles = urdf_vector(context, origin, "rpy", UNMOVED.origin);
    Placement placement = UNMOVED;
    for (int i = 0; i < 3; i++) {
        const Placement turn = turn_about(UNMOVED.axes[i], angles.at[i]);
        placement = place_frame(&turn, &placement);
    }
    placement.origin = urdf_vector(context, origin, "xyz", UNMOVED.origin);
    return placement;
}
