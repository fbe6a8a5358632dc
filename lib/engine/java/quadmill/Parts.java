package quadmill;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapred.FileOutputFormat;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.RecordWriter;
import org.apache.hadoop.mapred.Reporter;
import org.apache.hadoop.util.Progressable;

/**
 * Writes the part files that a task has packed itself. Each line of the task is the name of a file, a tab, and its next
 * bytes in Base64. The files lie in the attempt's directory, so they count only if the attempt succeeds.
 */
public class Parts extends FileOutputFormat<Text, Text> {
    @Override
    public RecordWriter<Text, Text> getRecordWriter(FileSystem unused, JobConf job, String task, Progressable progress)
            throws IOException {
        Path dir = getTaskOutputPath(job, task).getParent();
        FileSystem fs = dir.getFileSystem(job);
        Map<String, OutputStream> open = new HashMap<>();
        return new RecordWriter<Text, Text>() {
            @Override
            public void write(Text key, Text value) throws IOException {
                // Where Streaming cuts the line depends on the job's key fields.
                String[] fields = (key + "\t" + value).split("\t");
                OutputStream file = open.get(fields[0]);
                if (file == null) {
                    file = fs.create(new Path(dir, fields[0]), progress);
                    open.put(fields[0], file);
                }
                if (fields.length > 1) {
                    file.write(Base64.getDecoder().decode(fields[1]));
                } else {
                    open.remove(fields[0]).close();
                }
            }

            @Override
            public void close(Reporter reporter) throws IOException {
                for (OutputStream file : open.values()) {
                    file.close();
                }
                if (!open.isEmpty()) {
                    throw new IOException("the task did not finish " + open.keySet());
                }
            }
        };
    }
}
