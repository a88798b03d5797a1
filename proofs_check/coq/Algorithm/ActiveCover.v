(** * Active cover, in closed form (osd.active_cover)

    All active servers move toward the goal at one speed. A server stops when a nearer one gets
    to where their routes meet. *)

From OSD Require Export Algorithm.Lists.

Section OnTree.
Variable T : tree.

(** The point [x] above [v], on its path to the root. *)
Fixpoint climb (v : vertex) (x : Q) : position :=
  match v with
  | [] => at_vertex root
  | _ :: above => if x <? length_of T v then {| vertex_of := v; height := Qred x |}
                  else climb above (x - length_of T v)
  end.

(** The length that the routes from [p] and from [q] to [goal] have in common. *)
Definition overlap (goal p q : position) : Q :=
  (distance T p goal + distance T q goal - distance T p q) * (1 # 2).

(** The point [x] along the route from [p] to [goal]. *)
Definition toward (p : position) (goal : vertex) (x : Q) : position :=
  if x <=? overlap p (at_vertex root) (at_vertex goal) then climb (vertex_of p) (height p + x)
  else climb goal (distance T p (at_vertex goal) - x).

Variables (servers : list position) (goal : vertex).

Definition numbers : list nat := seq 0 (length servers).
Definition away (i : nat) : Q := distance T (place servers i) (at_vertex goal).

(** Of several servers that are equally near, the lowest is ahead. *)
Definition ahead (j i : nat) : bool :=
  if (j <? i)%nat then away j <=? away i else away j <? away i.

(** How far [j] goes before it is on the route of [i]. *)
Definition blocks_after (j i : nat) : Q :=
  away j - overlap (at_vertex goal) (place servers i) (place servers j).

Definition stopping_distance (i : nat) : Q :=
  minimum (away i) (map (fun j => blocks_after j i) (filter (fun j => ahead j i) numbers)).

Definition arrived : nat := least (fun i j => negb (ahead j i)) O numbers.

(** Where the server [i] stands in the end. *)
Definition active_cover (i : nat) : position :=
  toward (place servers i) goal (stopping_distance i).

End OnTree.
