// GiNaC works on trees and orders terms differently from run to run. So it is shown one operation
// at a time, and what it returns is sorted before it leaves.
#include "symbolic/algebra.h"

#include <algorithm>
#include <cmath>
#include <ginac/ginac.h>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

using GiNaC::ex;
using GiNaC::ex_to;
using GiNaC::is_a;
using GiNaC::numeric;

ex apply(Op op, const ex &a, const ex &b) {
    switch (op) {
    case OP_ADD: return a + b;
    case OP_SUB: return a - b;
    case OP_MUL: return a * b;
    case OP_DIV: return a / b;
    case OP_NEG: return -a;
    case OP_POW: return pow(a, b);
    case OP_SIN: return sin(a);
    case OP_COS: return cos(a);
    case OP_TAN: return tan(a);
    case OP_ASIN: return asin(a);
    case OP_ACOS: return acos(a);
    case OP_ATAN: return atan(a);
    case OP_ATAN2: return atan2(a, b);
    case OP_SINH: return sinh(a);
    case OP_COSH: return cosh(a);
    case OP_TANH: return tanh(a);
    case OP_EXP: return exp(a);
    case OP_LOG: return log(a);
    case OP_SQRT: return sqrt(a);
    case OP_HYPOT: return sqrt(a * a + b * b);
    default: throw std::domain_error("not a smooth operation");
    }
}

// An expression outside GiNaC, with a text that orders it among its siblings.
struct Tree {
    Op op;
    double value;
    std::vector<Tree> args;

    std::string text() const {
        std::string result = std::to_string(op) + ":" + std::to_string(value) + "(";
        for (const Tree &arg : args) {
            result += arg.text();
        }
        return result + ")";
    }
};

Tree join(Op op, std::vector<Tree> parts) {
    if (parts.empty()) {
        return {OP_CONSTANT, 1, {}};
    }
    std::sort(parts.begin(), parts.end(),
              [](const Tree &left, const Tree &right) { return left.text() < right.text(); });
    Tree result = parts[0];
    for (size_t i = 1; i < parts.size(); i++) {
        result = {op, 0, {result, parts[i]}};
    }
    return result;
}

bool is_denominator(const ex &e) {
    return is_a<GiNaC::power>(e) && is_a<numeric>(e.op(1)) && ex_to<numeric>(e.op(1)).is_negative();
}

Tree to_tree(const ex &e, const std::vector<ex> &variables) {
    if (is_a<numeric>(e)) {
        return {OP_CONSTANT, ex_to<numeric>(e).to_double(), {}};
    }
    for (size_t i = 0; i < variables.size(); i++) {
        if (e.is_equal(variables[i])) {
            return {OP_VARIABLE, static_cast<double>(i), {}};
        }
    }
    std::vector<Tree> parts, denominators;
    if (is_a<GiNaC::mul>(e) || is_denominator(e)) {
        for (const ex &factor : is_a<GiNaC::mul>(e) ? e : ex(GiNaC::lst{e})) {
            if (is_denominator(factor)) {
                denominators.push_back(to_tree(pow(factor.op(0), -factor.op(1)), variables));
            } else {
                parts.push_back(to_tree(factor, variables));
            }
        }
        const Tree product = join(OP_MUL, parts);
        return denominators.empty() ? product
                                    : Tree{OP_DIV, 0, {product, join(OP_MUL, denominators)}};
    }
    for (const ex &part : e) {
        parts.push_back(to_tree(part, variables));
    }
    if (is_a<GiNaC::add>(e)) {
        return join(OP_ADD, parts);
    }
    if (is_a<GiNaC::power>(e)) {
        return {OP_POW, 0, parts};
    }
    const std::map<std::string, Op> functions = {
        {"sin", OP_SIN}, {"cos", OP_COS}, {"sinh", OP_SINH}, {"cosh", OP_COSH}, {"log", OP_LOG}};
    if (!is_a<GiNaC::function>(e)) {
        throw std::domain_error("unexpected form of derivative");
    }
    return {functions.at(ex_to<GiNaC::function>(e).get_name()), 0, parts};
}

int flatten(const Tree &tree, Formula *formula) {
    Term term = {tree.op, {0, 0}, tree.value};
    for (size_t i = 0; i < tree.args.size(); i++) {
        term.args[i] = flatten(tree.args[i], formula);
    }
    formula->terms[formula->count] = term;
    return formula->count++;
}

// Writes the derivative with the operation's own value where that saves a call, and without a
// division that the operation itself does not have.
ex reuse_result(Op op, int argument, const ex &derivative, const std::vector<ex> &variables) {
    const ex &a = variables[PARTIAL_FIRST], &b = variables[PARTIAL_SECOND];
    const ex &result = variables[PARTIAL_RESULT];
    const ex value = apply(op, a, b);
    if (op == OP_POW && argument == 0) {
        return derivative.subs(value == a * pow(a, b - 1));
    }
    if (op == OP_SQRT || op == OP_HYPOT) {
        return derivative * value / result;
    }
    if (op == OP_DIV && argument == 1) {
        return derivative / value * result;
    }
    return derivative.subs(value == result);
}

numeric exact(double value) {
    int exponent = 0;
    const auto mantissa = static_cast<long long>(std::ldexp(std::frexp(value, &exponent), 53));
    return numeric(mantissa) * numeric(2).power(exponent - 53);
}

// Both parts are expanded and nothing is cancelled, so the work is bounded by the count of terms.
struct Fraction {
    ex numerator, denominator = 1;
};

// Through exponentials, trigonometric identities become identities between rational functions.
class ExponentialForm {
  public:
    Fraction build(Op op, const Fraction &a, const Fraction &b) {
        using GiNaC::I;
        switch (op) {
        case OP_NEG: return {-a.numerator, a.denominator};
        case OP_ADD:
        case OP_SUB:
            return {apply(op, a.numerator * b.denominator, b.numerator * a.denominator),
                    a.denominator * b.denominator};
        case OP_MUL: return {a.numerator * b.numerator, a.denominator * b.denominator};
        case OP_DIV: return {a.numerator * b.denominator, a.denominator * b.numerator};
        case OP_POW: return {pow(a.numerator, b.numerator), pow(a.denominator, b.numerator)};
        case OP_EXP: return {exponential(a, 1)};
        case OP_SIN: return {(exponential(a, I) - 1 / exponential(a, I)) / (2 * I)};
        case OP_COS: return {(exponential(a, I) + 1 / exponential(a, I)) / 2};
        case OP_TAN: return build(OP_DIV, build(OP_SIN, a, b), build(OP_COS, a, b));
        case OP_SINH: return {(exponential(a, 1) - 1 / exponential(a, 1)) / 2};
        case OP_COSH: return {(exponential(a, 1) + 1 / exponential(a, 1)) / 2};
        case OP_TANH: return build(OP_DIV, build(OP_SINH, a, b), build(OP_COSH, a, b));
        default: throw std::domain_error("not a rational or exponential operation");
        }
    }

  private:
    // exp(unit * (2 x - y)) is E(unit * x)^2 / E(unit * y), each E a symbol of its own.
    ex exponential(const Fraction &exponent, const numeric &unit) {
        const ex sum = (exponent.numerator / exponent.denominator).expand();
        GiNaC::exvector factors;
        for (const ex &term : is_a<GiNaC::add>(sum) ? sum : ex(GiNaC::lst{sum})) {
            const ex last = is_a<GiNaC::mul>(term) ? term.op(term.nops() - 1) : term;
            numeric factor = is_a<numeric>(last) ? ex_to<numeric>(last) : numeric(1);
            if (factor.is_zero()) {
                continue;
            }
            if (!factor.is_integer() || abs(factor) > 4) {
                factor = csgn(factor);
            }
            const auto entry = symbols.emplace(unit * term / factor, GiNaC::symbol()).first;
            factors.push_back(pow(entry->second, factor));
        }
        return GiNaC::mul(factors);
    }

    GiNaC::exmap symbols;
};

} // namespace

bool algebra_partial(Op op, int argument, Formula *partial) {
    try {
        const std::vector<ex> variables = {GiNaC::realsymbol("a"), GiNaC::realsymbol("b"),
                                           GiNaC::realsymbol("result")};
        const ex derivative = apply(op, variables[PARTIAL_FIRST], variables[PARTIAL_SECOND])
                                  .diff(ex_to<GiNaC::symbol>(variables[argument]));
        partial->count = 0;
        flatten(to_tree(reuse_result(op, argument, derivative, variables), variables), partial);
        return true;
    } catch (const std::exception &) {
        return false;
    }
}

bool algebra_is_zero(const Formula *formula) {
    try {
        ExponentialForm form;
        std::vector<Fraction> values;
        for (int i = 0; i < formula->count; i++) {
            const Term &term = formula->terms[i];
            if (term.op == OP_CONSTANT) {
                values.push_back({exact(term.value)});
            } else if (term.op == OP_VARIABLE) {
                values.push_back({GiNaC::symbol()});
            } else {
                const Fraction value =
                    form.build(term.op, values[term.args[0]], values[term.args[1]]);
                values.push_back({value.numerator.expand(), value.denominator.expand()});
            }
        }
        return values.back().numerator.is_zero() && !values.back().denominator.is_zero();
    } catch (const std::exception &) {
        return false;
    }
}
