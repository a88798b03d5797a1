(** * The critical subtree, its cuts, and Time-Forwarding (osd.critical, osd.forwarding)

    All that these need to know of the counters is when each edge saturates if no request
    arrives. Beneath a saturated edge there is always a critical request, so the critical
    subtree is made of the saturated edges that hang together. *)

From OSD Require Export Algorithm.Pouring Algorithm.Choices.

Definition has_come (event : option moment) (μ : moment) : bool :=
  match event with Some σ => not_after σ μ | None => false end.

Section Cuts.
Variables (T : tree) (saturated : edge -> bool).

(** The vertices of C_e. *)
Definition critical_subtree (e : edge) : list vertex :=
  if saturated e then map far_end (reached T saturated e) else [].

Definition critical_children (e : edge) : list edge := filter saturated (child_edges T e).

(** f(e) = max(ℓ(e), Σ f(child)), for a saturated edge. *)
Definition f : edge -> Q := recurse T 0 (fun f e => Qmax (len e) (sum f (critical_children e))).
Definition f_of_children (e : edge) : Q := sum f (critical_children e).

Definition over_saturated_by_children (e : edge) : bool :=
  saturated e && (budget e <=? f_of_children e).

(** The cut that a depth-first search finds if it goes on beneath the edges with [pass]. *)
Definition cut (pass : edge -> bool) (order : list edge -> list edge) : edge -> list edge :=
  recurse T [] (fun cut e => if pass e then flat_map cut (order (critical_children e)) else [e]).

(** A cut of maximum total length. *)
Definition key_edges (descend : edge -> bool) : (list edge -> list edge) -> edge -> list edge :=
  cut (fun e => let below := f_of_children e in (len e <? below) || (len e =? below) && descend e).

(** G(e): the edges that are not over-saturated by children, though all above them are. *)
Definition cut_g : (list edge -> list edge) -> edge -> list edge := cut over_saturated_by_children.

End Cuts.

(** The repair: as little of G(e) as has total length at least [enough]. *)
Fixpoint shortest_prefix (enough : Q) (g : list edge) : list edge :=
  match g with
  | x :: rest => if 0 <? enough then x :: shortest_prefix (enough - len x) rest else []
  | [] => []
  end.

Section Forwarding.
Variables (T : tree) (how : reading) (choose : choices).
Variables (now : moment) (saturates_at : edge -> option moment).

Definition saturated_by (μ : moment) (e : edge) : bool := has_come (saturates_at e) μ.

(** [stop] is the first moment at which e is over-saturated by children, if there is one.
    [earlier] is the last moment before that at which an edge saturates, or else the present.
    The paper also stops once all requests are critical. Nothing changes after that. *)
Record outlook := { stop : option moment; earlier : moment }.

Definition forecast (e : edge) : outlook :=
  let events := filter (before now)
                  (flat_map (fun x => listed (saturates_at x)) (reached T (fun _ => true) e)) in
  let τ := earliest (filter (fun μ => over_saturated_by_children T (saturated_by μ) e)
                            (now :: events)) in
  {| stop := τ; earlier := latest now (filter (fun μ => negb (has_come τ μ)) events) |}.

(** What H(e) is chosen from, if the call stops at [τ]. *)
Definition eligible (τ : moment) (e : edge) : list edge :=
  let g := cut_g T (saturated_by τ) (dfs_order choose (Prefix e)) e in
  match how with Paper => g | _ => shortest_prefix (budget e) g end.

Definition subset_h (τ : moment) (e : edge) : list edge := subset choose e (eligible τ e).

(** Time-Forwarding(e). S is made of the paths from [e] down to the vertices that it returns. *)
Definition time_forwarding : edge -> list vertex :=
  recurse T [] (fun time_forwarding e =>
    let future := forecast e in
    match stop future with
    | None => critical_subtree T (saturated_by (earlier future)) e
    | Some τ =>
        let h := subset_h τ e in
        critical_subtree T (saturated_by match how with Paper => τ | _ => earlier future end) e
        ++ map far_end h ++ flat_map time_forwarding h
    end).

End Forwarding.
