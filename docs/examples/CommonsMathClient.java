// Apache Commons Math behind refreg's JSON-lines protocol, with Gson for the JSON.
//
//     refreg check -- java -cp /usr/share/java/commons-math3.jar:/usr/share/java/gson.jar CommonsMathClient.java
import com.google.gson.*;
import java.util.*;
import org.apache.commons.math3.exception.MathIllegalArgumentException;
import org.apache.commons.math3.linear.*;
import org.apache.commons.math3.stat.regression.*;

public class CommonsMathClient {
    static final Gson GSON = new GsonBuilder().serializeSpecialFloatingPointValues().create();

    // Null means that the library does not offer it.
    static Map<String, Object> answer(String operation, JsonObject input) {
        if (operation.equals("qr") || operation.equals("svd")) {
            RealMatrix a = MatrixUtils.createRealMatrix(GSON.fromJson(input.get("a"), double[][].class));
            if (operation.equals("svd")) {
                var svd = new SingularValueDecomposition(a);
                return Map.of("u", svd.getU().getData(), "singular_values", svd.getSingularValues(), "v", svd.getV().getData());
            }
            if (a.getRowDimension() > 1500) return null; // its Q is always square
            if (!input.get("pivoting").getAsBoolean()) {
                var qr = new QRDecomposition(a);
                return Map.of("q", qr.getQ().getData(), "r", qr.getR().getData());
            }
            var qr = new RRQRDecomposition(a);
            int[] order = new int[a.getColumnDimension()];
            Arrays.setAll(order, j -> qr.getP().getColumnVector(j).getMaxIndex());
            return Map.of("q", qr.getQ().getData(), "r", qr.getR().getData(), "permutation", order);
        }
        if (!(operation.equals("fit") || operation.equals("simple")) || !input.get("weights").isJsonNull()) return null;
        boolean intercept = input.get("intercept").getAsBoolean();
        double[] y = GSON.fromJson(input.get("y"), double[].class);
        if (operation.equals("fit")) {
            var fit = new OLSMultipleLinearRegression();
            fit.setNoIntercept(!intercept);
            fit.newSampleData(y, GSON.fromJson(input.get("x"), double[][].class));
            return Map.of("coefficients", fit.estimateRegressionParameters());
        }
        double[] x = GSON.fromJson(input.get("x"), double[].class);
        if (!intercept || x.length != y.length) return null; // it takes pairs, which cannot differ in length
        var line = new SimpleRegression();
        for (int i = 0; i < y.length; i++) line.addData(x[i], y[i]);
        return Map.of("slope", line.getSlope(), "intercept", line.getIntercept(), "slope_standard_error", line.getSlopeStdErr());
    }

    public static void main(String[] words) {
        for (var lines = new Scanner(System.in); lines.hasNextLine(); ) {
            JsonObject request = GSON.fromJson(lines.nextLine(), JsonObject.class);
            Map<String, Object> reply = new HashMap<>(Map.of("id", request.get("id")));
            try {
                var output = answer(request.get("operation").getAsString(), request.getAsJsonObject("input"));
                reply.put(output == null ? "unsupported" : "output", output == null ? true : output);
            } catch (MathIllegalArgumentException error) {
                reply.put("refused", error.toString());
            }
            System.out.println(GSON.toJson(reply));
        }
    }
}
