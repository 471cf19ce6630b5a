/* Runs a sketch on the host, with a clock that wraps round soon after the start.
 * SKETCH is its path. The argument is how many microseconds each look at the clock takes. */
#include <cstdio>
#include <cstdlib>

#define F(text) text

static unsigned long now = -300000UL, tick;

static unsigned long micros() {
    return now += tick;
}

static struct {
    void begin(long) {
    }
    void print(const char *text) {
        std::fputs(text, stdout);
    }
    void print(long number) {
        std::printf("%ld", number);
    }
    void print(double number, int digits) {
        std::printf("%.*f", digits, number);
    }
    void println() {
        std::puts("");
    }
    template <typename Value> void println(Value value) {
        print(value);
        println();
    }
} Serial;

#include SKETCH

int main(int, char **arguments) {
    tick = std::strtoul(arguments[1], nullptr, 10);
    const unsigned long start = now;
    setup();
    while (running) {
        loop();
    }
    std::printf("took %lu\n", now - start);
}
