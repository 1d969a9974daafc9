"""Seeded random C programs without undefined behaviour, given -fwrapv.

Each defines `cset_run(void)`, which mixes all that it computes into a number of 48 bits. They use
integers of every width, floats, bit-fields, unions, tagged pointers, structs by value, atomics and
the string functions, on the stack, in globals, in a thread's variables and on the heap.
"""

import random

TYPES = [
    "signed char", "unsigned char", "short", "unsigned short", "int", "unsigned", "long",
    "unsigned long", "_Bool",
]
PREAMBLE = r"""
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct record {
    signed char c;
    short s;
    int i[3];
    unsigned bits : 5, more : 20;
    signed int sign : 4;
    union { unsigned long whole; unsigned char part[8]; unsigned short half[4]; } u;
    double d;
    struct record *next;
} record;
typedef struct __attribute__((packed)) { char c; long l; short s; int i; } packed;
typedef struct { long a; int b; } pair;
typedef struct { float x, y; } point;

static record global = {1, -2, {3, 4, 5}, 6, 7, -3, {0x1122334455667788}, 0.5, &global};
static __thread record own = {.s = 9, .i = {1}};
static packed tight = {1, 2, 3, 4};
static const short table[2][3] = {{1, -2, 3}, {400, 500, -600}};
static const char *const words[] = {"", "set", "concurrent", "settle"};
static unsigned long sum;

static void mix(unsigned long n) { sum = (sum * 1000003 + (n ^ n >> 29)) % 0xffffffffffc5; }
static long bounded(double number) { return number > -1e9 && number < 1e9 ? (long)number : 7; }
static pair swapped(pair p) { return (pair){p.b, (int)p.a}; }
static point turned(point p) { return (point){-p.y, p.x * 0.5f}; }
static record changed(record r, int by) { r.i[1] += by; r.bits += 3; return r; }
static long fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); }
static void put(int *to, int value) { *to = value; }
static int by_value(const void *a, const void *b) {
    return (*(const int *)a > *(const int *)b) - (*(const int *)a < *(const int *)b);
}
static long total(int count, ...) {
    va_list rest;
    va_start(rest, count);
    long all = bounded(va_arg(rest, double));
    while (count--)
        all = all * 3 + va_arg(rest, int);
    va_end(rest);
    return all;
}
static void mix_record(const record *r) {
    mix(r->c), mix(r->s), mix(r->bits), mix(r->more), mix(r->sign), mix(r->u.whole);
    mix(bounded(r->d * 64));
    for (int i = 0; i < 3; i++)
        mix(r->i[i]);
}
"""
ENDING = "long cset_run(void) { return whole(1), whole(77), whole(-123456789); }\n"
RECORDS = ["global", "own", "local", "(*heap)", "(*global.next)"]


class Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.functions = 0

    def index(self, length, depth=1):
        return f"(unsigned)({self.number(depth)}) % {length}"

    def place(self):
        record = self.pick(RECORDS)
        return self.pick([
            f"v{self.random.randrange(6)}", f"v{self.random.randrange(6)}",
            f"{record}.{self.pick(['c', 's', 'bits', 'more', 'sign', 'u.whole'])}",
            f"{record}.i[(unsigned)v0 % 3]", f"{record}.u.part[(unsigned)v1 % 8]",
            f"{record}.u.half[{self.random.randrange(4)}]", f"tight.{self.pick('clsi')}",
            "array[(unsigned)v2 % 5]",
        ])

    def number(self, depth=3):
        if depth == 0:
            literal = self.pick([0, 1, -1, 2, 7, 255, 65536, self.random.getrandbits(31),
                                 f"{self.random.getrandbits(64)}UL"])
            return self.pick([self.place(), self.place(), "key", f"({literal})"])
        a, b, c = (self.number(self.random.randrange(depth)) for _ in range(3))
        wide = self.pick(["__int128", "unsigned __int128"])
        return self.pick([
            f"({a} {self.pick(['+', '-', '*', '&', '|', '^'])} {b})",
            f"({a} {self.pick(['+', '-', '*', '&', '|', '^'])} {b})",
            f"({a} {self.pick(['<', '<=', '==', '!=', '>', '>=', '&&', '||'])} {b})",
            f"({a} {self.pick('/%')} (({b} & 1023) + 1))",
            f"({a} >> ({b} & 31))", f"((unsigned long){a} << ({b} & 63))",
            f"({self.pick('-~!')}{a})", f"(({self.pick(TYPES)}){a})", f"({a} ? {b} : {c})",
            f"bounded(({self.pick(['float', 'double'])}){a} {self.pick('+-*')} {b} / 3.0)",
            f"((float){a} {self.pick(['<', '>=', '=='])} (double){b})",
            f"(long)(({wide}){a} * {b} >> {self.pick([1, 64, 70])})",
            f"(({wide}){a} * {b} {self.pick(['<', '==', '>'])} ({wide}){c} * 5)",
            f"table[(unsigned){a} % 2][(unsigned){b} % 3]",
            f"__builtin_{self.pick(['popcountl', 'clzl', 'ctzl', 'bswap64', 'bswap32'])}({a} | 16)",
            f"swapped((pair){{{a}, {b}}}).{self.pick('ab')}",
            f"bounded(turned((point){{{a}, {b}}}).{self.pick('xy')})",
            f"fib({a} & 7)", f"total(2, 2.5, (int){a}, (int){b})",
            f"(strcmp(words[{a} & 3], words[{b} & 3]) > 0)", f"strlen(words[{a} & 3])",
        ])

    def block(self, depth):
        return "{\n" + "\n".join(self.statement(depth) for _ in range(3)) + "\n}"

    def control(self, depth):
        inner = [self.block(depth - 1) for _ in range(2)]
        return self.pick([
            f"if ({self.number()}) {inner[0]} else {inner[1]}",
            f"for (int i = {self.index(3)}; i < 3; i++) {{ if (v3 & 8) continue; {inner[0]} }}",
            f"switch ({self.number()} & 3) {{ case 0: {inner[0]} case 2: {inner[1]} break;"
            " default: mix(5); }",
            f"{{ int n = 0; do {{ {inner[0]} if (v4 & 1) break; }} while (++n < 2); mix(n); }}",
        ])

    def statement(self, depth):
        if depth and self.random.random() < 0.3:
            return self.control(depth)
        value, record, other = self.number(), self.pick(RECORDS), self.pick(RECORDS)
        atom = f"&{record}.{self.pick(['c', 's', 'i[1]', 'u.whole'])}"
        update = self.pick(["add", "sub", "and", "or", "xor", "nand"])
        return self.pick([
            f"{self.place()} {self.pick(['=', '+=', '^=', '*='])} {value};",
            f"{self.place()} = {value};", f"mix({value});", f"mix({value});",
            f"{record}.d = {record}.d / 2 + ({value} & 255);",
            f"{{ record r = changed({other}, {value}); r.next = {record}.next; {record} = r; }}",
            f"put(&{record}.i[2], {value});", f"put(&array[1], {value});",
            f"mix(__atomic_fetch_{update}({atom}, {value}, __ATOMIC_SEQ_CST));",
            f"mix(__sync_val_compare_and_swap({atom}, {self.pick([atom[1:], 0])}, {value}));",
            f"mix(__sync_lock_test_and_set({atom}, {value}));",
            f"memset({record}.u.part + 1, {value}, {self.random.randrange(8)});",
            f"memmove({record}.u.part + {self.random.randrange(3)}, {other}.u.part + 1, 5);",
            f"memcpy((char *)&tight + 1, {record}.i, 11);",
            f"mix(memcmp({record}.i, {other}.i, sizeof global.i) < 0);",
            "qsort(array, 5, sizeof *array, by_value);",
            f"{{ int n = {self.index(4)} + 1; short row[n]; for (int i = 0; i < n; i++)"
            f" row[i] = {value} + i; mix(row[n - 1]); }}",
            f"{{ uintptr_t p = (uintptr_t)heap | ({value} & 7); mix(p & 15);"
            " mix(((record *)(p & ~(uintptr_t)7))->s); mix((char *)&heap->d - (char *)heap); }",
            f'{{ char text[12]; mix(snprintf(text, 12, "%d:%s", (int){value}, words[1]));'
            " mix(text[2]); }",
            f"{{ int r; mix(__builtin_mul_overflow((int){value}, (int)v5, &r)); mix(r); }}",
            "heap = realloc(heap, sizeof *heap + 8);",
            f"{{ long by = {value}; mix(parts[(unsigned)by % {self.functions}](by)); }}"
            if self.functions else "mix(1);",
        ])

    def function(self, name):
        variables = " ".join(f"{self.pick(TYPES)} v{i} = key * {i * 37 + 1};" for i in range(6))
        body = "\n".join(self.statement(2) for _ in range(8))
        return f"""long {name}(long key) {{
            {variables}
            int array[5] = {{5, (int)key, -3}};
            record local = {{.c = 1, .more = 77}}, *heap = calloc(1, sizeof *heap);
            {body}
            mix(v0), mix(v1), mix(v2), mix(v3), mix(v4), mix(v5), mix(array[0]), mix(array[3]);
            mix_record(&local), mix_record(heap), mix_record(&global), mix_record(&own);
            mix(tight.l), mix(tight.i);
            free(heap);
            return sum;
        }}\n"""


def random_program(seed):
    writer = Writer(seed)
    parts = writer.function("first") + writer.function("second")
    writer.functions = 2
    table = "static long (*const parts[])(long) = {first, second};\n"
    return PREAMBLE + parts + table + writer.function("whole") + ENDING
