/* Table 1 of the paper.
 *
 *     cc table.c $(pkg-config --cflags --libs shadowline) */
#include <shadowline.h>
#include <stdio.h>
#include <stdlib.h>

static void check(shl_status status) {
    if (status == SHL_OK) return;
    fprintf(stderr, "%s\n", shl_last_error());
    exit(1);
}

int main(void) {
    const int fields[] = {-11, -19, -24, -59, -79, -91, -111, -119, -159, -164};
    shl_context *context;
    check(shl_context_new("389.a1", 5, 10, "(-1,1),(0,0)", &context));
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        shl_result *result;
        const char *slope;
        check(shl_slope(context, fields[i], NULL, NULL, &result));
        check(shl_result_text(result, "/slope", &slope));
        printf("%d\t%s\n", fields[i], slope);
        shl_result_free(result);
    }
    shl_context_free(context);
    return 0;
}
