// Table 1 of the paper, with a thread for each field and one context for all.
//
//     c++ -std=c++17 -pthread table.cpp $(pkg-config --cflags --libs shadowline)
#include <shadowline.h>

#include <future>
#include <iostream>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>

static void check(shl_status status) {
    if (status != SHL_OK) throw std::runtime_error(shl_last_error());
}

static std::string slope(const shl_context *context, int d) {
    shl_options options = SHL_OPTIONS_INIT;
    options.threads = 1;
    shl_result *result;
    check(shl_slope(context, d, nullptr, &options, &result));
    std::unique_ptr<shl_result, decltype(&shl_result_free)> owner(result, shl_result_free);
    const char *text;
    check(shl_result_text(result, "/slope", &text));
    return text;
}

int main() {
    shl_context *context;
    check(shl_context_new("389.a1", 5, 10, "(-1,1),(0,0)", &context));
    std::unique_ptr<shl_context, decltype(&shl_context_free)> owner(context, shl_context_free);
    std::map<int, std::future<std::string>, std::greater<>> slopes;
    for (int d : {-11, -19, -24, -59, -79, -91, -111, -119, -159, -164})
        slopes[d] = std::async(std::launch::async, slope, context, d);
    for (auto &[d, value] : slopes) std::cout << d << '\t' << value.get() << '\n';
}
