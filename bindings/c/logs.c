/* A batch of 5-adic logarithms from the system's GMP, checked by libpari, in one process.
 *
 *     cc logs.c $(pkg-config --cflags --libs shadowline) -lpari -lgmp */
#include <gmp.h>
#include <pari/pari.h>
#include <shadowline.h>

enum { P = 5, DIGITS = 60, LIMBS = 3, COUNT = 100 };

static void check(shl_status status) {
    if (status == SHL_OK) return;
    fprintf(stderr, "%s\n", shl_last_error());
    exit(1);
}

int main(void) {
    static uint64_t units[COUNT][LIMBS], logs[COUNT][LIMBS];
    uint8_t statuses[COUNT];
    char decimal[20 * LIMBS + 2];
    mpz_t n;
    pari_init(1 << 22, 0); /* This replaces the allocator of the system's GMP. */
    mpz_init(n);
    for (int i = 0; i < COUNT; i++) {
        mpz_ui_pow_ui(n, P * i + 2, 15);
        mpz_export(units[i], NULL, -1, sizeof(uint64_t), 0, 0, n);
    }

    shl_primitive *logarithm;
    check(shl_primitive_new_log(P, DIGITS, &logarithm));
    check(shl_primitive_run(logarithm, *units, *logs, COUNT * LIMBS, statuses, COUNT, NULL));
    shl_primitive_free(logarithm);

    int agreed = 0;
    for (int i = 0; i < COUNT; i++) {
        GEN expected = Qp_log(cvtop(powuu(P * i + 2, 15), utoi(P), DIGITS));
        mpz_import(n, LIMBS, -1, sizeof(uint64_t), 0, 0, logs[i]);
        GEN found = strtoi(mpz_get_str(decimal, 10, n));
        agreed += statuses[i] == SHL_ITEM_OK && equalii(gtrunc(expected), found);
    }
    printf("%d of %d logarithms agree with PARI\n", agreed, COUNT);
    mpz_clear(n);
    pari_close();
    return agreed != COUNT;
}
