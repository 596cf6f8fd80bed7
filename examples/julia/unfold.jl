# Finds the delay that unfolds a noisy wave, through the C interface. Run it as
#   julia unfold.jl "$(python -c 'import recflow; print(recflow.get_library())')"
const library = ARGS[1]

struct Series  # recflow_series
    size::Csize_t
    data::Ptr{Cdouble}
    length::Csize_t
    columns::Csize_t
    row_stride::Cptrdiff_t
    column_stride::Cptrdiff_t
end

"The flow at each of the ascending `delays`, and the best of them or `nothing`."
function scan(x::Vector{Float64}, delays::Vector{Int64})
    flows, best = zeros(length(delays)), Ref{Cptrdiff_t}()
    status = GC.@preserve x begin
        series = Series(sizeof(Series), pointer(x), length(x), 1, 0, 0)
        @ccall library.recflow_scan(
            series::Ref{Series}, C_NULL::Ptr{Cvoid}, delays::Ptr{Int64}, length(delays)::Csize_t,
            0::Csize_t, flows::Ptr{Cdouble}, best::Ref{Cptrdiff_t})::Cint
    end
    status == 0 || error(unsafe_string(@ccall library.recflow_message()::Cstring))
    return flows, best[] < 0 ? nothing : delays[best[] + 1]
end

wave = [sin(t / 6.4) + 0.1 * sin(0.37 * t * t) for t in 0:1999]
flows, delay = scan(wave, collect(1:30))
println("delay ", delay, ", flow ", round(flows[delay], digits = 3))
