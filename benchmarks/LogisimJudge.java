// Runs circuits in Logisim 2.7 or Logisim-evolution, whichever is on the class path.
//
// Each line of standard input is FILE, a tab, CIRCUIT or nothing, a tab, and a number of ticks.
// The answer is one line: a fault, or for each tick the input bits, a colon and the output bits.
// The inputs are random, the ports are in lifesynth's order, and an undefined bit is `x`.
import com.cburch.logisim.circuit.Circuit;
import com.cburch.logisim.circuit.CircuitState;
import com.cburch.logisim.comp.Component;
import com.cburch.logisim.data.Value;
import com.cburch.logisim.file.Loader;
import com.cburch.logisim.file.LogisimFile;
import com.cburch.logisim.instance.Instance;
import com.cburch.logisim.instance.InstanceDataSingleton;
import com.cburch.logisim.proj.Project;
import com.cburch.logisim.std.wiring.Pin;
import java.io.File;
import java.io.PrintStream;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.Scanner;

public class LogisimJudge {
  public static void main(String[] args) {
    PrintStream answers = System.out;
    System.setOut(System.err);
    for (Scanner jobs = new Scanner(System.in, "UTF-8"); jobs.hasNextLine(); ) {
      String[] job = jobs.nextLine().split("\t");
      try {
        answers.println(trace(new File(job[0]), job[1], Integer.parseInt(job[2])));
      } catch (Throwable error) {
        answers.println("! fails: " + error.toString().lines().findFirst().orElse(""));
      }
    }
    answers.flush();
    Runtime.getRuntime().halt(0);
  }

  static String trace(File path, String name, int ticks) throws Exception {
    Loader loader =
        new Loader(null) {
          @Override
          public void showError(String message) {
            throw new IllegalStateException(message);
          }
        };
    LogisimFile file = loader.openLogisimFile(path);
    Circuit circuit = name.isEmpty() ? file.getMainCircuit() : file.getCircuit(name);
    var widths = circuit.getWidthIncompatibilityData();
    if (widths != null && !widths.isEmpty()) return "! has incompatible widths";
    List<Component> inputs = those(circuit, "Pin"), outputs = those(circuit, "Pin");
    inputs.removeIf(pin -> !Pin.FACTORY.isInputPin(Instance.getInstanceFor(pin)));
    outputs.removeAll(inputs);
    inputs.addAll(those(circuit, "Button"));
    outputs.addAll(those(circuit, "LED"));
    outputs.addAll(those(circuit, "7-Segment Display", "Hex Digit Display"));
    Project project = new Project(file);
    project.getSimulator().shutDown();
    CircuitState state = newState(project, circuit);
    Object propagator = state.getPropagator();
    Random random = new Random(1);
    StringBuilder rows = new StringBuilder();
    for (int tick = 0; tick < ticks; tick++) {
      for (Component input : inputs) rows.append(drive(state, input, random));
      call(propagator, "propagate");
      rows.append(':');
      for (Component output : outputs) rows.append(shown(state, output));
      rows.append(' ');
      for (int edge = 0; edge < 2 && !state.getPropagator().isOscillating(); edge++) {
        call(propagator, "toggleClocks|tick");
        call(propagator, "propagate");
      }
      if (state.getPropagator().isOscillating()) return "! oscillates";
    }
    return rows.toString();
  }

  static CircuitState newState(Project project, Circuit circuit) throws Exception {
    Method root = method(CircuitState.class, "createRootState", 3);
    if (root != null) {
      return (CircuitState) root.invoke(null, project, circuit, Thread.currentThread());
    }
    return CircuitState.class
        .getConstructor(Project.class, Circuit.class)
        .newInstance(project, circuit);
  }

  /** The components of these kinds, from top to bottom and then from left to right. */
  static List<Component> those(Circuit circuit, String... kinds) {
    List<Component> found = new ArrayList<>(circuit.getNonWires());
    found.removeIf(each -> !List.of(kinds).contains(each.getFactory().getName()));
    found.sort(
        Comparator.comparingInt((Component each) -> each.getLocation().getY())
            .thenComparingInt(each -> each.getLocation().getX()));
    return found;
  }

  static String drive(CircuitState state, Component input, Random random) throws Exception {
    Value[] bits = new Value[input.getEnd(0).getWidth().getWidth()];
    for (int i = 0; i < bits.length; i++) bits[i] = random.nextBoolean() ? Value.TRUE : Value.FALSE;
    Value value = Value.create(bits);
    if (input.getFactory() instanceof Pin) {
      call(Pin.FACTORY, "driveInputPin|setValue", state.getInstanceState(input), value);
    } else {
      Value sent = setting(input, "press").equals("passive") ? value.not() : value;
      state.setData(input, new InstanceDataSingleton(sent));
    }
    state.markComponentAsDirty(input);
    return digits(value, bits.length);
  }

  static String shown(CircuitState state, Component output) {
    String kind = output.getFactory().getName();
    boolean isHigh = !setting(output, "active").equals("false");
    StringBuilder bits = new StringBuilder();
    for (int port = 0; port < output.getEnds().size(); port++) {
      var end = output.getEnd(port);
      Value value = state.getValue(end.getLocation());
      boolean isPoint = port == (kind.startsWith("Hex") ? 1 : 7);
      if (isPoint && !state.getCircuit().isConnected(end.getLocation(), output)) continue;
      if (kind.equals("LED")) {
        bits.append(value == (isHigh ? Value.TRUE : Value.FALSE) ? 1 : 0);
      } else if (isPoint || kind.startsWith("7")) {
        bits.append((value == Value.TRUE) == isHigh ? 1 : 0);
      } else {
        bits.append(digits(value, end.getWidth().getWidth()));
      }
    }
    return bits.toString();
  }

  static String digits(Value value, int width) {
    StringBuilder bits = new StringBuilder();
    for (int i = width - 1; i >= 0; i--) {
      bits.append(value.get(i) == Value.TRUE ? '1' : value.get(i) == Value.FALSE ? '0' : 'x');
    }
    return bits.toString();
  }

  static String setting(Component component, String name) {
    var attribute = component.getAttributeSet().getAttribute(name);
    return attribute == null ? "" : component.getAttributeSet().getValue(attribute).toString();
  }

  /** Calls a method that the two programs name differently. */
  static void call(Object target, String names, Object... arguments) throws Exception {
    method(target.getClass(), names, arguments.length).invoke(target, arguments);
  }

  static Method method(Class<?> type, String names, int parameters) {
    for (Method each : type.getMethods()) {
      if (each.getName().matches(names) && each.getParameterCount() == parameters) return each;
    }
    return null;
  }
}
