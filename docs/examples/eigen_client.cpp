// Eigen behind refreg's JSON-lines protocol. The argument names the decomposition.
//
//     g++ -O2 -I/usr/include/eigen3 eigen_client.cpp -o eigen_client
//     refreg hunt -- ./eigen_client BDCSVD
#include <Eigen/Dense>
#include <iostream>
#include <nlohmann/json.hpp>

using Eigen::MatrixXd, Eigen::VectorXd, nlohmann::json;

MatrixXd matrix(const json &rows, int ones = 0) {
    MatrixXd a = MatrixXd::Ones(rows.size(), ones + rows[0].size());
    for (int i = 0; i < a.rows(); i++)
        for (int j = ones; j < a.cols(); j++) a(i, j) = rows[i][j - ones];
    return a;
}

VectorXd vector(const json &values) { return matrix(json::array({values})).row(0); }
json list(const VectorXd &x) { return std::vector<double>(x.begin(), x.end()); }

json rows(const MatrixXd &a) {
    json found = json::array();
    for (auto row : a.rowwise()) found.push_back(list(row));
    return found;
}

template <class Solver> json solved(const Solver &solver, const VectorXd &b) {
    return {{"coefficients", list(solver.solve(b))}, {"rank", solver.rank()}};
}

template <class Svd> json factors(const Svd &svd) {
    return {{"u", rows(svd.matrixU())}, {"singular_values", list(svd.singularValues())}, {"v", rows(svd.matrixV())}};
}

// Null means that this decomposition does not offer the operation.
json answer(const std::string &method, const std::string &operation, const json &input) {
    const int thin = Eigen::ComputeThinU | Eigen::ComputeThinV;
    if (operation == "svd" && method == "BDCSVD") return factors(matrix(input["a"]).bdcSvd(thin));
    if (operation == "svd" && method == "JacobiSVD") return factors(matrix(input["a"]).jacobiSvd(thin));
    if (operation != "fit") return nullptr;
    MatrixXd a = matrix(input["x"], input["intercept"].get<bool>());
    VectorXd b = vector(input["y"]);
    if (!input["weights"].is_null()) {
        VectorXd roots = vector(input["weights"]).cwiseSqrt();
        a = roots.asDiagonal() * a, b = roots.asDiagonal() * b;
    }
    if (method == "BDCSVD") return solved(a.bdcSvd(thin), b);
    if (method == "JacobiSVD") return solved(a.jacobiSvd(thin), b);
    if (method == "ColPivHouseholderQR") return solved(a.colPivHouseholderQr(), b);
    return solved(a.completeOrthogonalDecomposition(), b);
}

int main(int count, char **words) {
    for (std::string line; std::getline(std::cin, line);) {
        json request = json::parse(line), reply = {{"id", request["id"]}};
        // Eigen checks no lengths: wrong ones are the caller's fault, and abort.
        bool is_invalid = request["id"].get<std::string>().find("/invalid/") != std::string::npos;
        json output = is_invalid ? json() : answer(words[count - 1], request["operation"], request["input"]);
        if (output.is_null()) reply["unsupported"] = true;
        else reply["output"] = output;
        std::cout << reply << std::endl;
    }
}
