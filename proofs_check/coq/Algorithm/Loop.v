(** * The preemptive service algorithm: waiting and serving phases in turn (osd.algorithm) *)

From OSD Require Export Algorithm.Waiting.

(** The choices of each phase may depend on the state, which counts the phases. *)
Definition policy := state -> choices.
Definition canonically : policy := fun _ => canonical.

(** The record of a serving phase. *)
Record phase := {
  state_before : state;
  began : moment;
  (** The server whose [major] edge started it. *)
  server : nat;
  major : edge;
  moves : schedule
}.

(** A phase serves every pending request at each leaf that it reaches. *)
Definition reaches_leaf (S : schedule) (r : request) : bool :=
  existsb (fun m => is_at (target m) (leaf r)) S.

Section Loop.
Variables (T : tree) (how : reading) (choose : policy).

(** Each major edge of each server, and when it saturates. *)
Definition alarms (s : state) : list (nat * edge * option moment) :=
  flat_map (fun i => map (fun e => (i, e, saturates_at T how s e))
                         (major_edges T (place (servers s) i)))
           (numbers (servers s)).

(** The waiting phase ends as soon as a major edge is saturated. *)
Definition end_of_waiting (s : state) : option moment :=
  option_map (fun μ => latest (now s) [μ])
             (earliest (flat_map (fun a => listed (snd a)) (alarms s))).

(** The major edges that may start a phase at [μ]: under [Memoryless], the shortest saturated. *)
Definition triggers (s : state) (μ : moment) : list (nat * edge) :=
  let saturated := map fst (filter (fun a => has_come (snd a) μ) (alarms s)) in
  match how with
  | Memoryless =>
      filter (fun a => forallb (fun b => len (snd a) <=? len (snd b)) saturated) saturated
  | _ => saturated
  end.

(** [saturates_at], worked out once for the edges of X_e. *)
Definition saturation_table (s : state) (e : edge) : list (edge * option moment) :=
  tabulate (saturates_at T how s) (reached T (fun _ => true) e).

Definition phase_at (s : state) (μ : moment) : phase :=
  let chosen := trigger (choose s) (triggers s μ) in
  let table := saturation_table s (snd chosen) in
  {| state_before := s; began := μ; server := fst chosen; major := snd chosen;
     moves := serving_phase T how (choose s) μ (look_up edge_eq_dec (saturates_at T how s) table)
                            (servers s) (snd chosen) |}.

Definition after_phase (s : state) (μ : moment) (S : schedule) : state :=
  {| now := μ; servers := after_moves (servers s) S;
     pending := filter (fun r => negb (reaches_leaf S r)) (pending s);
     phases_done := 1 + phases_done s; stock := reset T how s μ S; since := μ |}.

(** A request at a leaf where a server stands is served on arrival. *)
Definition after_arrival (s : state) (r : request) : state :=
  {| now := start_of (arrival r); servers := servers s;
     pending := if occupied (servers s) (leaf r) then pending s else pending s ++ [r];
     phases_done := phases_done s; stock := stock s; since := since s |}.

Inductive event := Arrival (r : request) (later : list request) | Serve (μ : moment) | Finish.

(** At one time, the arrivals come before the phases. *)
Definition next_event (s : state) (future : list request) : event :=
  match end_of_waiting s, future with
  | Some μ, r :: later => if arrival r <=? time μ then Arrival r later else Serve μ
  | Some μ, [] => Serve μ
  | None, r :: later => Arrival r later
  | None, [] => Finish
  end.

(** Each step lets a request arrive or serves one, so two [steps] for each request are enough;
    that is [loop_runs]. *)
Fixpoint loop (steps : nat) (s : state) (future : list request) : list phase :=
  match steps with
  | O => []
  | S steps =>
      match next_event s future with
      | Arrival r later => loop steps (after_arrival s r) later
      | Serve μ => let p := phase_at s μ in p :: loop steps (after_phase s μ (moves p)) future
      | Finish => []
      end
  end.

End Loop.

Definition initial (I : instance) : state :=
  {| now := origin; servers := starting I; pending := [];
     phases_done := 0; stock := []; since := origin |}.

Definition run (how : reading) (choose : policy) (I : instance) : list phase :=
  loop (space I) how choose (2 * length (requests I)) (initial I) (sort_by arrival (requests I)).

Definition preemptive_service (how : reading) (choose : policy) : algorithm :=
  fun I => flat_map moves (run how choose I).
