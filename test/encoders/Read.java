import java.io.File;
import java.io.FileInputStream;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.Properties;

/** Prints each property of a file as its key and its value, both in base64. */
class Read {
  public static void main(String[] arguments) throws Exception {
    Properties properties = new Properties();
    properties.load(new FileInputStream(new File(arguments[0])));
    properties.forEach((key, value) -> System.out.println(encoded(key) + " " + encoded(value)));
  }

  static String encoded(Object text) {
    return Base64.getEncoder().encodeToString(text.toString().getBytes(StandardCharsets.UTF_8));
  }
}
