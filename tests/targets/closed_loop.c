/* Runs the filter named `subject` against its own model on the board, from START for STEPS steps,
 * with readings that are wrong by up to NOISE and inputs that act DELAY periods late. Prints what
 * each step did and cost; tests/support/cortex_m.py reads it. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "subject.h"

enum { NX = SUBJECT_NX, NU = SUBJECT_NU, PAINTED_WORDS = 2048, PAINT = 0x5AFE57AC };

extern volatile struct { uint32_t control, value, reload; } timer;

static subject_controller controller;

/* The timer counts down every 40 ns, and with -icount shift=7 an instruction takes 128 ns.
 * One of the two readings falls inside the span. */
static uint32_t instructions_between(uint32_t before, uint32_t after) {
    return (uint32_t)(((uint64_t)(before - after) * 40 + 64) / 128) - 1;
}

static uint32_t count_1000_nops(void) {
    uint32_t before, after;
    __asm__ volatile("ldr %0, [%2]\n .rept 1000\n nop\n .endr\n ldr %1, [%2]"
                     : "=&r"(before), "=r"(after)
                     : "r"(&timer.value));
    return instructions_between(before, after);
}

static void print_reals(const float *values, int count) {
    for (int i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, &values[i], sizeof bits);
        printf(" %" PRIu32, bits);
    }
}

/* The stack below this frame is painted first, so that the step's depth shows afterwards. */
__attribute__((noinline)) static void measure_step(float t, const float x[NX], float u[NU]) {
    volatile uint32_t *top;
    __asm__ volatile("mov %0, sp" : "=r"(top));
    for (int i = 1; i <= PAINTED_WORDS; i++) {
        top[-i] = PAINT;
    }
    const uint32_t before = timer.value;
    const subject_status status = subject_step(&controller, t, x, u, u);
    const uint32_t after = timer.value;
    int words = PAINTED_WORDS;
    while (words > 0 && top[-words] == PAINT) {
        words--;
    }
    printf("%d %d %" PRIu32 " %d", (int)status, controller.info.guarded,
           instructions_between(before, after), 4 * words);
}

static void misread(const float x[NX], uint32_t *seed, float reading[NX]) {
    static const float bounds[NX] = {NOISE};
    for (int i = 0; i < NX; i++) {
        *seed = *seed * 1664525U + 1013904223U;
        reading[i] = x[i] + bounds[i] * (float)((int)(*seed >> 16) - 32768) / 32769;
    }
}

static void pass_period(float t, float x[NX], const float u[NU]) {
    static const float offsets[] = {0, 0.5F, 0.5F, 1}, shares[] = {1, 2, 2, 1};
    float slope[NX] = {0}, probe[NX], sum[NX] = {0};
    for (int stage = 0; stage < 4; stage++) {
        for (int i = 0; i < NX; i++) {
            probe[i] = x[i] + offsets[stage] * SUBJECT_PERIOD * slope[i];
        }
        subject_dynamics(&controller, t + offsets[stage] * SUBJECT_PERIOD, probe, u, slope);
        for (int i = 0; i < NX; i++) {
            sum[i] += shares[stage] * slope[i];
        }
    }
    for (int i = 0; i < NX; i++) {
        x[i] += SUBJECT_PERIOD / 6 * sum[i];
    }
}

int main(void) {
    float x[NX] = {START}, reading[NX], sent[DELAY + 1][NU] = {{0}};
    uint32_t seed = 1;
    timer.reload = timer.value = UINT32_MAX;
    timer.control = 1;
    printf("%u %" PRIu32 "\n", (unsigned)sizeof controller, count_1000_nops());
    subject_init(&controller);
    for (int step = 0; step < STEPS; step++) {
        const float t = (float)step * SUBJECT_PERIOD;
        timer.value = UINT32_MAX;
        float *const u = sent[step % (DELAY + 1)];
        misread(x, &seed, reading);
        subject_nominal(&controller, t, reading, u);
        measure_step(t, reading, u);
        print_reals(x, NX);
        print_reals(u, NU);
        putchar('\n');
        pass_period(t, x, sent[(step + 1) % (DELAY + 1)]);
    }
    return 0;
}
