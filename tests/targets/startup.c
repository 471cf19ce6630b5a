/* Starts a program on QEMU's mps2-an386. Its output and exit status go to the host. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* mps2.ld places these. */
extern char data_start[], data_end[], data_image[], bss_start[], bss_end[], stack_top[];
extern volatile uint32_t cpacr;

void initialise_monitor_handles(void);
int main(void);

void on_reset(void) {
    cpacr |= 0xFU << 20; /* turns the FPU on */
    __asm__ volatile("dsb\n isb" ::: "memory");
    memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
    memset(bss_start, 0, (uintptr_t)bss_end - (uintptr_t)bss_start);
    initialise_monitor_handles();
    const int status = main();
    fflush(stdout);
    _exit(status);
}

static void on_fault(void) {
    _exit(70);
}

__attribute__((section(".vectors"), used)) static const struct {
    char *stack;
    void (*handlers[3])(void);
} VECTORS = {stack_top, {on_reset, on_fault, on_fault}};
