import java.io.OutputStream;
import java.nio.file.Path;
import org.neo4j.dbms.api.DatabaseManagementServiceBuilder;

/** Runs Neo4j in the directory given until standard input closes, so that it cannot outlive its parent. */
public class Launcher {
    public static void main(String[] args) throws Exception {
        var home = Path.of(args[0]);
        var service = new DatabaseManagementServiceBuilder(home).loadPropertiesFromFile(home.resolve("neo4j.conf")).build();
        System.out.println("ready");
        System.in.transferTo(OutputStream.nullOutputStream());
        service.shutdown();
        System.exit(0);
    }
}
