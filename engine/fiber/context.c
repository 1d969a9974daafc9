/* swapcontext would make a system call on every switch to save the signal mask, and the C
 * library has nothing cheaper. A switch is a call, so only callee-saved registers are kept. */
#include "engine/fiber/context.h"

#include <stdint.h>
#include <string.h>

#ifdef __APPLE__
#define SWITCH_LABEL ".text\n.p2align 4\n.globl _context_switch\n_context_switch:\n"
#else
#define SWITCH_LABEL                                                                               \
    ".text\n.p2align 4\n.globl context_switch\n.type context_switch, %function\ncontext_switch:\n"
#endif

#if defined(__x86_64__)

/* Six registers, the address to go to, and a slot that aligns the stack as a call would. */
enum { FRAME_WORDS = 8, ENTRY_SLOT = 6 };

/* A jump, since the processor predicts that a `ret` goes back to the stack that called. */
__asm__(SWITCH_LABEL "push %rbp\n push %rbx\n push %r12\n push %r13\n push %r14\n push %r15\n"
                     "mov %rsp, (%rdi)\n"
                     "mov %rsi, %rsp\n"
                     "pop %r15\n pop %r14\n pop %r13\n pop %r12\n pop %rbx\n pop %rbp\n"
                     "mov %rdx, %rax\n"
                     "pop %rcx\n"
                     "jmp *%rcx\n");

#elif defined(__aarch64__)

/* x19 to x30, then d8 to d15. */
enum { FRAME_WORDS = 20, ENTRY_SLOT = 11 };

__asm__(SWITCH_LABEL "sub sp, sp, #160\n"
                     "stp x19, x20, [sp, #0]\n stp x21, x22, [sp, #16]\n"
                     "stp x23, x24, [sp, #32]\n stp x25, x26, [sp, #48]\n"
                     "stp x27, x28, [sp, #64]\n stp x29, x30, [sp, #80]\n"
                     "stp d8, d9, [sp, #96]\n stp d10, d11, [sp, #112]\n"
                     "stp d12, d13, [sp, #128]\n stp d14, d15, [sp, #144]\n"
                     "mov x9, sp\n str x9, [x0]\n"
                     "mov sp, x1\n"
                     "ldp x19, x20, [sp, #0]\n ldp x21, x22, [sp, #16]\n"
                     "ldp x23, x24, [sp, #32]\n ldp x25, x26, [sp, #48]\n"
                     "ldp x27, x28, [sp, #64]\n ldp x29, x30, [sp, #80]\n"
                     "ldp d8, d9, [sp, #96]\n ldp d10, d11, [sp, #112]\n"
                     "ldp d12, d13, [sp, #128]\n ldp d14, d15, [sp, #144]\n"
                     "add sp, sp, #160\n"
                     "mov x0, x2\n"
                     "ret\n");

#else
#error "cset's fibers need x86-64 or AArch64"
#endif

void *context_prepare(void *top, void (*entry)(void)) {
    uintptr_t *frame = (uintptr_t *)top - FRAME_WORDS;
    memset(frame, 0, FRAME_WORDS * sizeof *frame);
    frame[ENTRY_SLOT] = (uintptr_t)entry;
    return frame;
}
